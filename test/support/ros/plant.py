"""A base that is not ours: like a TurtleBot3 it keeps its last command, and it is best-effort.

It is written against the public topics alone. `Rig` also makes it the source of `/clock`, and
ticks only when the nodes have answered, so "within 0.5 s" holds or fails whatever the load.
"""

import json
import math
import time
from contextlib import suppress

from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import ListParameters
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Empty, String

TICK_NS = 50_000_000
TICK = TICK_NS / 1e9
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def stamp_at(nanoseconds):
    return Time(sec=nanoseconds // 10**9, nanosec=nanoseconds % 10**9)


def fill_pose(pose, position, yaw=0.0):
    pose.position.x, pose.position.y, pose.position.z = map(float, (*position, 0)[:3])
    pose.orientation.z, pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)


def estimate(position, frame="map"):
    message = PoseStamped()
    message.header.frame_id = frame
    fill_pose(message.pose, position)
    return message


class Plant:
    def __init__(self, node, name, position, *, yaw=0.0, stamped=False):
        self.position, self.yaw = list(position), yaw
        self.commands = []
        """Each as (x, y, z, turn), from the first on."""
        self._odometry = node.create_publisher(Odometry, f"/{name}/odom", qos_profile_sensor_data)
        self._scans = node.create_publisher(LaserScan, f"/{name}/scan", qos_profile_sensor_data)
        self._scan_count = 0
        node.create_subscription(
            TwistStamped if stamped else Twist,
            f"/{name}/cmd_vel",
            lambda message: self._keep(message.twist if stamped else message),
            100,
        )

    @property
    def command(self):
        return self.commands[-1] if self.commands else None

    @property
    def moving(self):
        return any(self.command or ())

    def drive(self, duration):
        forward, left, _, turn = self.command or (0, 0, 0, 0)
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        self.position[0] += duration * (forward * cos - left * sin)
        self.position[1] += duration * (forward * sin + left * cos)
        self.yaw += duration * turn

    def publish_pose(self, stamp, position=None, yaw=None, roll=0.0):
        message = Odometry()
        message.header.stamp, message.header.frame_id = stamp, "world"
        fill_pose(message.pose.pose, position or self.position, self.yaw if yaw is None else yaw)
        message.pose.pose.orientation.x = math.tan(roll / 2)
        self._odometry.publish(message)

    def publish_scan(self, stamp, ranges=None):
        """By default open floor, with one flickering return far behind."""
        self._scan_count += 1
        message = LaserScan(angle_increment=math.tau / 360, range_min=0.12, range_max=3.5)
        message.header.stamp, message.header.frame_id = stamp, "base_scan"
        behind = 3.0 + 0.01 * (self._scan_count % 7)
        message.ranges = ranges or [behind if beam == 180 else 0.0 for beam in range(360)]
        self._scans.publish(message)

    def _keep(self, twist):
        self.commands.append((twist.linear.x, twist.linear.y, twist.linear.z, twist.angular.z))


class Rig:
    """r1's agent and a graph manager on simulated time. `senses` says what is sent each tick."""

    def __init__(self, lab, scenario, *, autostart=True, drives=True, script=None, **plant_options):
        lab.write_scenario(scenario)
        self.lab = lab
        self.plant = Plant(lab.node, "r1", scenario["robots"][0]["start"], **plant_options)
        self.nanoseconds = 100 * 10**9
        self.senses = {"pose": self.plant.publish_pose}
        self._drives = drives
        self._script = script
        self._clock = lab.node.create_publisher(Clock, "/clock", 1)
        self._beats = lab.listen(Empty, "/r1/sdop/heartbeat")
        self.graph = self.watchdog = None
        lab.node.create_subscription(String, "/sdop/graph", self._on_graph, LATCHED)
        self.start_manager(autostart=autostart)
        self.start_agent()

    @property
    def now(self):
        return self.nanoseconds / 1e9

    def start_agent(self):
        self.agent = self.lab.start(
            "sdop_agent", script=self._script, robot="r1", use_sim_time=True
        )

    def start_manager(self, **parameters):
        self.manager = self.lab.start("sdop_graph_manager", use_sim_time=True, **parameters)

    def start_watchdog(self):
        """It polls by wall time, so from now on the clock waits for it too."""
        watchdog = self.lab.start("sdop_watchdog", robot="r1", use_sim_time=True)
        self.run_until(lambda: self.lab.says(node="sdop_watchdog") == "the agent is alive")
        self.watchdog = watchdog

    def silence_agent(self, ending):
        """Hold the clock until the watchdog has had the last heartbeat, and send a signal."""
        # It answers only after a poll, and the second poll begins after the first answer.
        for _ in range(2):
            self.lab.call("/r1/sdop_watchdog/list_parameters", ListParameters)
        self.agent.send_signal(ending)

    def neighbour(self, name, position, frame="map"):
        topic = f"/{name}/sdop/pose"
        publisher = self.lab.node.create_publisher(PoseStamped, topic, qos_profile_sensor_data)
        self.senses[name] = lambda _: publisher.publish(estimate(position, frame))
        return publisher

    def with_scan(self):
        def every_fourth_tick(stamp):
            if self.nanoseconds // TICK_NS % 4 == 0:
                self.plant.publish_scan(stamp)

        self.senses["scan"] = every_fourth_tick

    def tick(self, *, agent_answers=True):
        self.nanoseconds += TICK_NS
        if self._drives:
            self.plant.drive(TICK)
        stamp, beats = stamp_at(self.nanoseconds), len(self._beats)
        for sense in list(self.senses.values()):
            sense(stamp)

        # A timer that starts, or whose clock jumps back, needs another tick before it fires.
        give_up = time.monotonic() + (2.0 if beats else 0.2)
        self._clock.publish(Clock(clock=stamp))
        while time.monotonic() < give_up:
            self.lab.spin()
            agent_done = len(self._beats) > beats or not agent_answers
            manager_done = self.manager.poll() is not None or self._manager_is_current()
            if agent_done and manager_done and self._watchdog_is_current():
                break

    def run_for(self, duration, **options):
        for _ in range(round(duration / TICK)):
            self.tick(**options)

    def run_until(self, condition):
        return self.lab.wait_for(condition, meanwhile=self.tick)

    def run_until_moving(self):
        """Commands may be heard before diagnostics are, so this waits for both."""
        says = self.lab.says
        self.run_until(lambda: self.plant.moving and says() and "stopped" not in says())

    def assert_stops_in_time(self, reason, node="sdop_agent", **options):
        """Let 0.5 s pass, then hold the clock while the zero and its reason make their way."""
        self.run_for(0.5, **options)
        self.lab.wait_for(lambda: not self.plant.moving and reason in self.lab.says(node=node))

    def _on_graph(self, message):
        with suppress(ValueError):
            self.graph = json.loads(message.data)

    def _manager_is_current(self):
        return self.graph is not None and abs(self.now - self.graph["stamp"]) < 0.3

    def _watchdog_is_current(self):
        return self.watchdog is None or self.now - self.lab.said_at(node="sdop_watchdog") < 0.6
