"""One robot's topics in the built-in simulator."""

import math
from collections.abc import Callable

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.node import Node
from sensor_msgs.msg import LaserScan

from sdop_ros.geometry import norm
from sdop_ros.nodes.interface import conversions, qos, topics
from sdop_ros.nodes.simulation.pose_publishers import open_pose_publisher
from sdop_ros.scenario import Robot
from sdop_ros.sensing import Scan
from sdop_ros.sim.body import Body


class SimulatedRobot:
    """`on_answer` is given in lockstep, where only a command for the current tick counts."""

    def __init__(
        self, node: Node, robot: Robot, body: Body, on_answer: Callable[[str], None] | None
    ) -> None:
        self._robot = robot
        self._body = body
        self._on_answer = on_answer
        lockstep = on_answer is not None
        ros = topics.in_built_in_simulation(robot, lockstep=lockstep)
        scan_topic, command_topic = (
            topics.of_robot(robot.name, topic) for topic in (ros.scan_topic, ros.cmd_vel_topic)
        )
        self._stamp = conversions.to_stamp(0.0)
        self._scan: LaserScan | None = None
        self._pose = open_pose_publisher(node, robot, ros, body, lockstep=lockstep)
        if robot.scanner is not None:
            self._scans = node.create_publisher(LaserScan, scan_topic, qos.RELIABLE)
        if ros.stamped or lockstep:
            node.create_subscription(
                TwistStamped, command_topic, self._on_stamped, qos.best_effort(1)
            )
        else:
            node.create_subscription(Twist, command_topic, self._on_twist, qos.best_effort(1))

    def measure(self, time: float, scan: Scan | None) -> None:
        self._stamp = conversions.to_stamp(time)
        self._pose.measure(time)
        self._scan = None
        if scan is not None and self._robot.scanner is not None:
            header = conversions.to_header(time, f"{self._robot.name}/base_scan")
            self._scan = conversions.to_laser_scan(scan, header, 1.0 / self._robot.scanner.rate)

    def publish(self) -> None:
        self._pose.publish()
        if self._scan is not None:
            self._scans.publish(self._scan)

    def _on_twist(self, message: Twist) -> None:
        command = conversions.from_twist(message, self._robot.config.dimension)
        if math.isfinite(norm(command.linear) + command.angular):
            self._body.command = command

    def _on_stamped(self, message: TwistStamped) -> None:
        if self._on_answer is None:
            self._on_twist(message.twist)
        elif message.header.stamp == self._stamp:
            self._on_twist(message.twist)
            self._on_answer(self._robot.name)
