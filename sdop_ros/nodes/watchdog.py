"""`sdop_watchdog`: stops a robot whose agent is dead or hung.

A TurtleBot3 keeps its last command for ever, and a killed process cannot send a zero.
"""

import time
from typing import Any

from std_msgs.msg import Bool, Empty, Int32

from sdop_ros.diagnosis import Diagnosis
from sdop_ros.motion import Command
from sdop_ros.nodes.interface import qos, topics
from sdop_ros.nodes.interface.fleet_view import FleetView
from sdop_ros.nodes.interface.json_messages import GraphMessage
from sdop_ros.nodes.interface.json_topics import subscribe_to_graph
from sdop_ros.nodes.interface.subscriptions import SharedSubscriptions, subscribe_to_any_publisher
from sdop_ros.nodes.process import run
from sdop_ros.nodes.robot.diagnostics import Diagnostics
from sdop_ros.nodes.robot.liveness.heartbeat import HeartbeatCheck
from sdop_ros.nodes.robot.liveness.polling_executor import PollingExecutor
from sdop_ros.nodes.robot.liveness.process_share import ProcessShare
from sdop_ros.nodes.robot.robot_node import PROCESS_ID, RobotNode, make_robot_nodes

NODE_NAME = "sdop_watchdog"

_PERIOD = 0.05  # s of wall time
_PERIOD_IN_SLOW_SIMULATION = 0.15  # s


class Watchdog(RobotNode):
    def __init__(self, robot: str, **options: Any) -> None:
        super().__init__(NODE_NAME, robot, **options)
        timeout = self.setting("timeout", 0.3, "Seconds that the agent may be silent.")
        self._simulated_time = self.get_clock().ros_time_is_active
        self._agent = ProcessShare()
        if self._simulated_time:
            self.create_subscription(Int32, f"sdop_agent/{PROCESS_ID}", self._on_pid, qos.LATCHED)
        # A heartbeat has waited half a period for the poll, on average.
        self._heartbeats = HeartbeatCheck(
            timeout - _PERIOD / 2, simulated_time=self._simulated_time, share=self._agent
        )
        self._has_heard = False
        self.poll_period = _PERIOD
        self._diagnostics = Diagnostics(self, robot)
        heartbeat = self.own_topic(topics.HEARTBEAT)
        self.create_subscription(Empty, heartbeat, self._on_heartbeat, qos.best_effort(1))
        self._fleet = FleetView()
        if self.config.ros.share_cmd_vel:
            subscribe_to_graph(self, SharedSubscriptions(), self._on_graph)
            subscribe_to_any_publisher(self, Bool, topics.ESTOP, self._on_estop)

    def close(self, reason: str) -> None:
        self.output.send_last_zero()

    def _on_heartbeat(self, _: Empty) -> None:
        self._has_heard = True

    def _on_pid(self, message: Int32) -> None:
        self._agent.pid = message.data

    def _on_graph(self, graph: GraphMessage | None) -> None:
        if graph is not None:
            self._fleet.hear(self.own_clock.now(), graph)

    def _on_estop(self, message: Bool) -> None:
        self._fleet.hear_estop(message.data)

    def on_poll(self, began: float) -> None:
        if self._has_heard:
            self._has_heard = False
            self._heartbeats.hear(self.own_clock.now(), time.monotonic())
            wanted = max(self._heartbeats.usual_gap / 2, _PERIOD)
            self.poll_period = min(wanted, _PERIOD_IN_SLOW_SIMULATION)
        # If this process was held up since `began`, that is no silence of the agent's.
        now = self.own_clock.now() if self._simulated_time else began
        hold = self._heartbeats.problem(now, began)
        self.output.match_base()
        if hold is None:
            self.output.reclaim()
        elif self._fleet.is_idle(now):
            self.output.send_idle()
        else:
            self.output.send(Command.zero(self.config.dimension))
        if self._diagnostics.is_due(now, hold):
            self._diagnostics.publish(now, hold, "the agent is alive", Diagnosis())


def main() -> int:
    # Not the agent's executor, so that a fault in that experimental one cannot silence both.
    return run(
        lambda: make_robot_nodes(
            NODE_NAME, lambda robot, reader: Watchdog(robot, namespace=reader.namespace_of(robot))
        ),
        executor_type=PollingExecutor,
    )
