"""`sdop_watchdog`: stops a robot whose agent is dead or hung.

A TurtleBot3 keeps its last command for ever, and a killed process cannot send a zero.
"""

import time
from typing import Any

from rclpy.executors import SingleThreadedExecutor
from std_msgs.msg import Bool, Empty, String

from sdop_ros.diagnosis import Diagnosis
from sdop_ros.motion import Command
from sdop_ros.nodes.interface import qos, topics
from sdop_ros.nodes.interface.fleet_view import FleetView
from sdop_ros.nodes.interface.json_messages import GraphMessage
from sdop_ros.nodes.interface.subscriptions import subscribe_to_any_publisher
from sdop_ros.nodes.process import run
from sdop_ros.nodes.robot.diagnostics import Diagnostics
from sdop_ros.nodes.robot.heartbeat import HeartbeatCheck
from sdop_ros.nodes.robot.robot_node import RobotNode, make_robot_nodes

NODE_NAME = "sdop_watchdog"

_PERIOD = 0.05  # s
_WALL_PERIOD = 0.25  # s


class Watchdog(RobotNode):
    def __init__(self, robot: str, **options: Any) -> None:
        super().__init__(NODE_NAME, robot, **options)
        timeout = self.setting("timeout", 0.3, "Seconds that the agent may be silent.")
        simulated_time = self.get_clock().ros_time_is_active
        self._heartbeats = HeartbeatCheck(timeout, simulated_time=simulated_time)
        self._diagnostics = Diagnostics(self, robot)
        heartbeat = self.own_topic(topics.HEARTBEAT)
        self.create_subscription(Empty, heartbeat, self._on_heartbeat, qos.best_effort(1))
        self._fleet = FleetView()
        if self.config.ros.share_cmd_vel:
            self.create_subscription(String, topics.GRAPH, self._on_graph, qos.LATCHED)
            subscribe_to_any_publisher(self, Bool, topics.ESTOP, self._on_estop)
        # The executor serves timers first, so after a delay of this process a timer would overlook
        # the heartbeat that is waiting. A guard condition is served after the subscriptions.
        tick = self.create_guard_condition(self._on_tick)
        self.every(_PERIOD, tick.trigger)
        if simulated_time:
            self.every(_WALL_PERIOD, tick.trigger, wall=True)

    def close(self, reason: str) -> None:
        self.output.send_last_zero()

    def _on_heartbeat(self, _: Empty) -> None:
        self._heartbeats.hear(self.own_clock.now(), time.monotonic())

    def _on_graph(self, message: String) -> None:
        if (graph := GraphMessage.from_json(message.data)) is not None:
            self._fleet.hear(self.own_clock.now(), graph)

    def _on_estop(self, message: Bool) -> None:
        self._fleet.hear_estop(message.data)

    def _on_tick(self) -> None:
        now = self.own_clock.now()
        self.output.match_base()
        hold = self._heartbeats.problem(now, time.monotonic())
        if hold is None:
            self.output.reclaim()
        elif self._fleet.is_idle(now):
            self.output.send_idle()
        else:
            self.output.send(Command.zero(self.config.dimension))
        if self._diagnostics.is_due(now, hold):
            self._diagnostics.publish(now, hold, "the agent is alive", Diagnosis())


def main() -> int:
    # The plain executor, so that a fault in the agent's experimental one cannot silence both.
    return run(
        lambda: make_robot_nodes(
            NODE_NAME, lambda robot, reader: Watchdog(robot, namespace=reader.namespace_of(robot))
        ),
        executor_type=SingleThreadedExecutor,
    )
