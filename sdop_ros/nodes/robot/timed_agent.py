"""The agent as it runs on a robot and in Gazebo: by its own timer, waiting for nobody."""

import math
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sensor_msgs.msg import LaserScan
from std_msgs.msg import Empty

from sdop_ros.diagnosis import Diagnosis
from sdop_ros.geometry import Array, Pose
from sdop_ros.motion import Command
from sdop_ros.network import ProximityGraph
from sdop_ros.nodes.clocks import StampAge
from sdop_ros.nodes.interface import qos, topics
from sdop_ros.nodes.interface.json_messages import GraphMessage
from sdop_ros.nodes.interface.start_readings import StartReadings
from sdop_ros.nodes.robot.agent_node import AgentNode
from sdop_ros.nodes.robot.peers.listeners import Listeners
from sdop_ros.nodes.robot.peers.outbox import AddressedOutbox, SharedOutbox
from sdop_ros.nodes.robot.pose_sources import OdometryFromStart
from sdop_ros.nodes.robot.pose_sources.start_reading import StartReading
from sdop_ros.nodes.robot.scan_input import ScanInput
from sdop_ros.sim import Ticks

GUARD_RATE = 20.0
"""However slow the protocol, a robot checks its sensors and repeats its command this often."""
REPORT_RATE = 10.0

_HEARTBEAT = Empty()
_CHECK_IN_EVERY = 1.0  # s
_MANAGER_RESTARTED_AFTER = 0.5  # s
_HOLD_AFTER_EXCEPTION = 1.0  # s
# The most that a healthy pose source's stamps lag behind.
_POSE_LAG = 0.25  # s


class TimedAgent(AgentNode):
    def __init__(self, *arguments: Any, shares_process: bool = False, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._ticks = Ticks(self.config.protocol.rate, at_least=GUARD_RATE)
        self._tick = -1
        self._command = Command.zero(self.config.dimension)
        self._pose_age = StampAge(_POSE_LAG)
        self._scans = ScanInput(self)
        if isinstance(self.pose_source, OdometryFromStart) and not self.simulated:
            self.pose_source.start_reading = StartReading(
                self.config, self.fleet, StartReadings(self, self.scenario), self.own_clock.now
            )
        self._outbox = self._open_outbox(shares_process)
        period, graph = 1.0 / self.config.protocol.rate, self.scenario.graph
        self._listeners = Listeners(graph, self.config.name, period=period, delay=self.config.delay)
        self._message: Array | None = None
        self._told: set[str] = set()
        self._checked_in_at = -math.inf
        self._exception, self._exception_time = "", -math.inf
        heartbeat = self.own_topic(topics.HEARTBEAT)
        self._heartbeats = self.create_publisher(Empty, heartbeat, qos.NEWEST)
        self.every(self._ticks.period, self._on_tick)

    def on_pose(self, stamp: float, pose: Pose) -> None:
        with self._stopping_on_exception():
            now = self.own_clock.now()
            age = self._pose_age(stamp, self.own_clock.ros_time(), now)
            self.agent.see_pose(now - age, pose, self.pose_source.accuracy)

    def on_scan(self, message: LaserScan) -> None:
        with self._stopping_on_exception():
            now = self.own_clock.now()
            scan = self._scans.read(message, now, self.own_clock.ros_time())
            self.agent.see_scan(now, scan)

    def on_graph(self, message: GraphMessage) -> None:
        now = self.own_clock.now()
        self.fleet.hear(now, message)
        if self.fleet.message is message:
            self._listeners.hear(message)
            # A link that opens unforeseen must not wait for the next period's message.
            if late := self._listeners.at(self.fleet.t(now)) - self._told:
                self._told |= late
                with self._stopping_on_exception():
                    self._outbox.send(self._message, late, {})

    def diagnose_inputs(self) -> Diagnosis:
        return super().diagnose_inputs() + self._scans.diagnose()

    def _on_tick(self) -> None:
        now, stamp = self.own_clock.now(), self.own_clock.ros_time()
        self._tick += 1
        is_period = self._tick % self._ticks.per_command == 0
        with self._stopping_on_exception():
            self.output.match_base()
            if is_period:
                self._speak(now, stamp)
                self._command = self.decide(now)
        if (hold := self._hold(now)) is not None:
            self._command = self.agent.halt(hold)
        if self.fleet.is_idle(now):
            self.output.send_idle()
        else:
            self.output.send(self._command)
        self._heartbeats.publish(_HEARTBEAT)
        with self._stopping_on_exception():
            self.diagnose(now, stamp)
            if is_period:
                self.show_steering(stamp)
            if self._tick % self._ticks.between(REPORT_RATE) == 0:
                self.report(now, stamp, to_manager=self._checks_in(now))

    def _open_outbox(self, shares_process: bool) -> AddressedOutbox | SharedOutbox:
        if shares_process:
            return SharedOutbox(self, self.config)
        name, graph = self.config.name, self.scenario.graph
        receivers = [other for other in graph.names if name in graph.senders(other)]
        return AddressedOutbox(self, self.config, sorted({*receivers, *self.radio.other_bodies}))

    def _speak(self, now: float, stamp: float) -> None:
        message, beacon = self.agent.announce(now)
        self._message = message if message is not None and message.size else None
        self._told = self._listeners.at(self.fleet.t(now))
        self._outbox.send(self._message, self._told, self.address(now, beacon))
        if self.plain_messages.is_wanted:
            self.plain_messages.send(self.whole(message), stamp)
        self.plain_beacons.send(beacon, stamp)

    def _checks_in(self, now: float) -> bool:
        """Once it runs the fleet, the graph manager needs nothing but a proximity graph's poses."""
        is_needed = (
            self.fleet.message is None
            or not self.fleet.message.fleet.run
            or self.fleet.silence(now) > _MANAGER_RESTARTED_AFTER
            or isinstance(self.scenario.graph, ProximityGraph)
        )
        if is_due := is_needed or now - self._checked_in_at >= _CHECK_IN_EVERY:
            self._checked_in_at = now
        return is_due

    def _hold(self, now: float) -> str | None:
        if now - self._exception_time < _HOLD_AFTER_EXCEPTION:
            return self._exception
        return self.fleet.hold(now) or self.fault(now) or self.output.problem

    @contextmanager
    def _stopping_on_exception(self) -> Iterator[None]:
        """A dead agent could neither stop its robot nor resume, so it stands still and retries."""
        try:
            yield
        except Exception as error:
            self._exception = f"an exception: {type(error).__name__}"
            self._exception_time = self.own_clock.now()
            self.get_logger().error(traceback.format_exc(), throttle_duration_sec=5.0)
