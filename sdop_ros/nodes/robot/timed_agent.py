"""The agent as it runs on a robot and in Gazebo: by its own timer, waiting for nobody."""

import math
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from sensor_msgs.msg import LaserScan
from std_msgs.msg import Empty

from sdop_ros.geometry import Pose
from sdop_ros.motion import Command
from sdop_ros.nodes.clocks import StampAge
from sdop_ros.nodes.interface import conversions, qos, topics
from sdop_ros.nodes.interface.json_messages import GraphMessage
from sdop_ros.nodes.robot.agent_node import AgentNode
from sdop_ros.sim import Ticks

GUARD_RATE = 20.0
"""However slow the protocol, a robot checks its sensors and repeats its command this often."""
REPORT_RATE = 10.0

_HOLD_AFTER_EXCEPTION = 1.0  # s
# The most that a healthy sensor's stamps lag behind. A scan's can be a whole sweep old.
_POSE_LAG, _SCAN_LAG = 0.25, 0.5  # s


class TimedAgent(AgentNode):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._ticks = Ticks(self.config.protocol.rate, at_least=GUARD_RATE)
        self._tick = -1
        self._command = Command.zero(self.config.dimension)
        self._pose_age, self._scan_age = StampAge(_POSE_LAG), StampAge(_SCAN_LAG)
        self._last_scan = math.nan, math.nan
        self._exception, self._exception_time = "", -math.inf
        heartbeat = self.own_topic(topics.HEARTBEAT)
        self._heartbeats = self.create_publisher(Empty, heartbeat, qos.NEWEST)
        self.every(self._ticks.period, self._on_tick)

    def on_pose(self, stamp: float, pose: Pose) -> None:
        with self._stopping_on_exception():
            now = self.own_clock.now()
            self.agent.see_pose(now - self._pose_age(stamp, self.own_clock.ros_time(), now), pose)

    def on_scan(self, message: LaserScan) -> None:
        with self._stopping_on_exception():
            now, stamp = self.own_clock.now(), conversions.seconds(message.header.stamp)
            # A repeated stamp must give exactly the same time, which marks a frozen scanner.
            if not stamp or stamp != self._last_scan[0]:
                self._last_scan = stamp, now - self._scan_age(stamp, self.own_clock.ros_time(), now)
            scan = conversions.from_laser_scan(message, self._last_scan[1])
            if self.config.ros.scan_runs_backward:
                scan = replace(scan, time_increment=-abs(scan.time_increment))
            self.agent.see_scan(now, scan)

    def on_graph(self, message: GraphMessage) -> None:
        self.fleet.hear(self.own_clock.now(), message)

    def _on_tick(self) -> None:
        now, stamp = self.own_clock.now(), self.own_clock.ros_time()
        self._tick += 1
        is_period = self._tick % self._ticks.per_command == 0
        with self._stopping_on_exception():
            self.output.match_base()
            if is_period:
                self.broadcast(self.agent.announce(now), stamp)
                self._command = self.decide(now)
        if (hold := self._hold(now)) is not None:
            self._command = self.agent.halt(hold)
        self.output.send(self._command)
        self._heartbeats.publish(Empty())
        with self._stopping_on_exception():
            self.diagnose(now, stamp)
            if is_period:
                self.show_steering(stamp)
            if self._tick % self._ticks.between(REPORT_RATE) == 0:
                self.report(now, stamp)

    def _hold(self, now: float) -> str | None:
        if now - self._exception_time < _HOLD_AFTER_EXCEPTION:
            return self._exception
        return self.fleet_hold(now) or self.agent.fault(now) or self.output.problem

    @contextmanager
    def _stopping_on_exception(self) -> Iterator[None]:
        """A dead agent could neither stop its robot nor resume, so it stands still and retries."""
        try:
            yield
        except Exception as error:
            self._exception = f"an exception: {type(error).__name__}"
            self._exception_time = self.own_clock.now()
            self.get_logger().error(traceback.format_exc(), throttle_duration_sec=5.0)
