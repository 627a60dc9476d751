"""`sdop_graph_manager`: keeps the fleet's clock, switches its links, starts and stops it."""

import math
from collections.abc import Sequence

from geometry_msgs.msg import PoseArray
from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.parameter import Parameter
from std_msgs.msg import Bool, String
from std_srvs.srv import Trigger

from sdop_ros.errors import InputError
from sdop_ros.geometry import Array
from sdop_ros.nodes.clocks import OwnClock
from sdop_ros.nodes.interface import conversions, qos, start_readings, topics
from sdop_ros.nodes.interface.json_messages import GraphMessage, Mode, Report
from sdop_ros.nodes.interface.json_topics import GraphPublisher, subscribe_to_reports
from sdop_ros.nodes.interface.subscriptions import SharedSubscriptions, subscribe_to_any_publisher
from sdop_ros.nodes.process import FleetNode, run
from sdop_ros.nodes.station.link_switching import LinkSwitching
from sdop_ros.sim import Ticks

_POLL = 0.01  # s
_REPEAT_EVERY = 0.2  # s
_REPEAT_EVERY_IN_LOCKSTEP = 1.0  # s
_ROUNDING = 1e-6  # s
_MONITOR_PATIENCE = 60.0  # s


class GraphManager(FleetNode):
    def __init__(self) -> None:
        super().__init__("sdop_graph_manager")
        self._autostart = self.setting("autostart", False, "Start without waiting for /sdop/start.")
        self._patience = self.setting("patience", 2.0, "Seconds that autostart waits for robots.")
        self._awaits_monitor = self.setting(
            "wait_for_monitor", False, "Autostart only once the monitor hears the robots too."
        )
        self._monitored: set[str] | None = None
        self._ready_since: float | None = None
        self._lockstep = self.lockstep_setting()
        self._own_clock = OwnClock(self)
        self._ticks = Ticks(self.scenario.protocol.rate)
        self._tick_time = 0.0
        self._board = LinkSwitching(self.scenario.graph)
        self._positions: dict[str, Array] = {}
        self._unready = set(self.scenario.names)
        self._first_poll: float | None = None
        self._due = -math.inf

        self._publisher = GraphPublisher(self)
        self.create_service(Trigger, topics.START, self._on_start)
        self.create_service(Trigger, topics.STOP, self._on_stop)
        subscribe_to_any_publisher(self, Bool, topics.ESTOP, self._on_estop)
        help_text = 'Links to hold closed, like "r1-r2 r2-r3". Set it to "" to restore them.'
        cut = self.declare_parameter("cut", "", ParameterDescriptor(description=help_text))
        if cut.value:
            self._board.set_cut(self._now(), cut.value)
        self.add_on_set_parameters_callback(self._on_parameters)
        self._readings: start_readings.StartReadings | None = None
        if start_readings.is_needed(self.scenario) and not self._lockstep:
            self._readings = start_readings.StartReadings(self, self.scenario, is_manager=True)
            self.every(_REPEAT_EVERY, self._readings.share_news)
        if self._lockstep:
            self.create_subscription(PoseArray, topics.TRUTH, self._on_truth, qos.best_effort())
        else:
            subscribe_to_reports(self, SharedSubscriptions(), self._on_report, only_check_ins=True)
            self.create_subscription(String, topics.MONITORED, self._on_monitored, qos.LATCHED)
            self.every(_POLL, self._poll)

    def _now(self) -> float:
        return self._tick_time if self._lockstep else self._own_clock.now()

    def _on_truth(self, message: PoseArray) -> None:
        """In lockstep the simulator's word is the only clock."""
        self._tick_time = self._ticks.time(
            self._ticks.at(conversions.seconds(message.header.stamp))
        )
        self._positions = {
            name: conversions.from_xyz(pose.position, self.scenario.dimension)
            for name, pose in zip(self.scenario.names, message.poses, strict=True)
        }
        self._unready.clear()
        self._poll()

    def _on_report(self, report: Report) -> None:
        if report.status is not None:
            self._positions[report.robot] = report.status.pose.position
        if report.fault is None:
            self._unready.discard(report.robot)
        if self._board.learn_from(self._now(), report.fleet):
            self._announce(f"took over the fleet's run at t = {report.fleet.t:.1f} s")
            self.set_parameters([Parameter("cut", value=self._board.state(self._now()).cut)])

    def _on_monitored(self, message: String) -> None:
        self._monitored = set(message.data.split())

    def _monitor_is_late(self) -> bool:
        """In lockstep the simulator itself waits for the monitor."""
        if not self._awaits_monitor or self._lockstep:
            return False
        ready = set(self.scenario.names) - self._unready
        return self._monitored is None or not ready <= self._monitored

    def _poll(self) -> None:
        now = self._now()
        stamp = now if self._lockstep else self._own_clock.ros_time()
        if self._first_poll is None:
            self._first_poll = now
        impatient = now - self._first_poll >= self._patience
        waiting = self._board.state(now).mode is Mode.WAITING
        if self._autostart and waiting and (impatient or not self._unready):
            self._ready_since = now if self._ready_since is None else self._ready_since
            if not self._monitor_is_late() or now - self._ready_since >= _MONITOR_PATIENCE:
                self._start(by_order=False)
        if now >= self._due - _ROUNDING:
            repeat = _REPEAT_EVERY_IN_LOCKSTEP if self._lockstep else _REPEAT_EVERY
            lasts = min(repeat, self._board.time_to_switch(now))
            if self._lockstep:
                lasts = self._ticks.time(max(1, self._ticks.at(lasts)))
            self._due = now + lasts
            message = GraphMessage(
                scenario=self.scenario.digest,
                fleet=self._board.state(now),
                links=self._board.links(now, self._positions),
                stamp=stamp,
                until=stamp + lasts,
                cut_links=self._board.cut_links(),
            )
            self._publisher.publish(message)

    def _announce(self, change: str) -> str:
        """Log a change, and have the next poll tell the fleet."""
        self._due = -math.inf
        self.get_logger().info(change)
        return change

    def _start(self, *, by_order: bool) -> str:
        is_new_run = not self._board.state(self._now()).run
        self._board.start(self._now(), by_order=by_order)
        state = self._board.state(self._now())
        if is_new_run and self._readings is not None:
            self._readings.note_beginning(state.run)
        absent = f"; not ready yet: {', '.join(sorted(self._unready))}" if self._unready else ""
        absent += "; the monitor is not recording every robot yet" * self._monitor_is_late()
        held = "; held by /sdop/estop" if state.estop else ""
        return self._announce(f"running from t = {state.t:.1f} s{absent}{held}")

    def _on_start(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        response.success, response.message = True, self._start(by_order=True)
        return response

    def _on_stop(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._board.stop(self._now())
        response.success = True
        response.message = self._announce(f"paused at t = {self._board.state(self._now()).t:.1f} s")
        return response

    def _on_estop(self, message: Bool) -> None:
        """Passing it on reaches the agents that start after a volatile publisher has gone."""
        if message.data != self._board.state(self._now()).estop:
            self._announce("emergency stop" if message.data else "emergency stop released")
        self._board.set_estop(self._now(), message.data)

    def _on_parameters(self, parameters: Sequence[Parameter]) -> SetParametersResult:
        for parameter in parameters:
            if parameter.name == "cut" and parameter.value != self._board.state(self._now()).cut:
                try:
                    self._board.set_cut(self._now(), str(parameter.value))
                except InputError as error:
                    return SetParametersResult(successful=False, reason=str(error))
                self._announce(f"links cut: {parameter.value or 'none'}")
        return SetParametersResult(successful=True)


def main() -> int:
    return run(lambda: [GraphManager()])
