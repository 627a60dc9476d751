"""`sdop_monitor`: scores the fleet, records it, draws it and says when it has met."""

import time
from dataclasses import replace
from pathlib import Path

from builtin_interfaces.msg import Time
from rclpy.duration import Duration
from std_msgs.msg import Bool, String

from sdop_ros.agent.status import Status
from sdop_ros.analysis.observer import Observer
from sdop_ros.analysis.progress import Progress
from sdop_ros.analysis.result import Result, ScoredOn
from sdop_ros.analysis.score import Metrics
from sdop_ros.analysis.summary import summarise
from sdop_ros.errors import BAD_INPUT, WriteError
from sdop_ros.nodes.clocks import OwnClock
from sdop_ros.nodes.interface import conversions, qos, topics
from sdop_ros.nodes.interface.fleet_view import FleetView
from sdop_ros.nodes.interface.json_messages import FleetState, GraphMessage, Report
from sdop_ros.nodes.interface.json_topics import subscribe_to_graph, subscribe_to_reports
from sdop_ros.nodes.interface.subscriptions import SharedSubscriptions
from sdop_ros.nodes.process import FleetNode, run
from sdop_ros.nodes.robot.timed_agent import REPORT_RATE
from sdop_ros.nodes.station.live_view import LiveView
from sdop_ros.nodes.station.meeting_check import MeetingCheck
from sdop_ros.nodes.station.truth_topics import TruthTopics
from sdop_ros.sim import Snapshot, Ticks
from sdop_ros.sim.ticks import RECORD_RATE

_REPORT_TIMEOUT = 3.0  # s
_MET_PATIENCE = Duration(seconds=0.5)
_LOG_EVERY = 5.0  # s of wall time


class Monitor(FleetNode):
    def __init__(self) -> None:
        super().__init__("sdop_monitor")
        scenario = self.scenario
        out = self.setting("out", "", "The folder to record in. Nothing is recorded by default.")
        self._observer = Observer(
            scenario,
            out=Path(out).expanduser() if out else None,
            overwrite=self.setting("overwrite", False, "Replace an earlier run in that folder."),
            record_rate=self.setting("record_rate", RECORD_RATE, "Record fewer rows a second."),
            settling_ends_it=True,
            knows_obstacles=self.setting(
                "knows_obstacles",
                True,
                "Whether the scenario describes all that a robot could hit.",
            ),
        )
        self._exit_on_finish = self.setting(
            "exit_on_finish", False, "End when the robots have met."
        )
        self._summary = self.setting("summary", True, "Log the outcome in words.")
        self._lockstep = self.lockstep_setting()
        self._own_clock = OwnClock(self)
        self._ticks = Ticks(scenario.protocol.rate)
        self._fleet = FleetView()
        self._reports: dict[str, tuple[float, Report]] = {}
        self._truth = TruthTopics(self, self._own_clock, self._keep_step, lockstep=self._lockstep)
        self._meeting = MeetingCheck(scenario)
        self._run = ""
        self._met = False
        self._met_topic = self.create_publisher(Bool, topics.MET, qos.LATCHED)
        self._met_topic.publish(Bool(data=False))
        self._scored_t = self._scored_stamp = -1.0
        self._result: Result | None = None
        self._write_error: WriteError | None = None
        self._progress = Progress(scenario.duration)
        self._view = LiveView(self, scenario)
        self._logged_at = 0.0

        subscriptions = SharedSubscriptions()
        subscribe_to_reports(self, subscriptions, self._on_report)
        subscribe_to_graph(self, subscriptions, self._on_graph, lockstep=self._lockstep)
        if self._lockstep:
            self._scored = self.create_publisher(Time, topics.SCORED, qos.NEWEST)
        else:
            self._monitored = self.create_publisher(String, topics.MONITORED, qos.LATCHED)
            self._monitored_names: str | None = None
            self.every(1.0 / REPORT_RATE, self._on_timer)

    def close(self, reason: str) -> None:
        if self._write_error is not None:
            raise self._write_error
        self._finish(cut_short=not self._observer.complete)
        self._met_topic.wait_for_all_acked(_MET_PATIENCE)

    def _on_report(self, report: Report) -> None:
        self._reports[report.robot] = self._own_clock.now(), report
        self._keep_step()

    def _on_graph(self, graph: GraphMessage | None) -> None:
        if graph is not None:
            self._fleet.hear(graph.stamp if self._lockstep else self._own_clock.now(), graph)
            self._keep_step()

    def _on_timer(self) -> None:
        now = self._own_clock.now()
        heard = {name: r for name, (at, r) in self._reports.items() if now - at < _REPORT_TIMEOUT}
        self._observe(self._fleet.state(now), heard)
        # Once it hears the graph manager too, the fleet can start without a row being missed.
        names = " ".join(sorted(heard))
        if self._fleet.message is not None and names != self._monitored_names:
            self._monitored_names = names
            self._monitored.publish(String(data=names))

    def _keep_step(self) -> None:
        """In lockstep, score a tick once all of it has come, and then let the simulator go on."""
        if not self._lockstep or self._truth.stamp is None or self._fleet.message is None:
            return
        stamp = self._truth.stamp
        reports = {name: r for name, (_, r) in self._reports.items() if r.stamp == stamp}
        links_are_current = self._ticks.at(stamp) < self._ticks.at(self._fleet.message.until)
        if links_are_current and len(reports) == len(self.scenario.robots):
            if stamp != self._scored_stamp:
                self._scored_stamp = stamp
                fleet = self._fleet.state(stamp)
                self._observe(replace(fleet, t=round(fleet.t, 6)), reports)
            self._scored.publish(conversions.to_stamp(stamp))

    def _observe(self, fleet: FleetState, reports: dict[str, Report]) -> None:
        t, names = fleet.t, self.scenario.names
        beliefs = [s for name in names if name in reports and (s := reports[name].status)]
        truths = [self._truth.true_status(s, reports[s.name].stamp) for s in beliefs]
        statuses = [truth or belief for truth, belief in zip(truths, beliefs, strict=True)]
        snapshot = Snapshot(t, statuses, self._fleet.links)
        if fleet.run and self._result is None and t > self._scored_t:
            self._scored_t = t
            try:
                if statuses:
                    self._score(snapshot, "true_poses" if all(truths) else "beliefs")
                is_done = self._observer.complete and self._exit_on_finish
                if is_done or t >= self.scenario.duration:
                    self._finish(cut_short=False)
            except WriteError as error:
                # Raised from a callback, the executor would print it with a traceback.
                self._write_error, self.exit_status = error, BAD_INPUT
        self._announce_meeting(fleet, beliefs)
        if self._view.is_due():
            self._view.draw(snapshot, self._observer.scorer.result().optimum)

    def _announce_meeting(self, fleet: FleetState, beliefs: list[Status]) -> None:
        if fleet.run != self._run:
            self._run, self._meeting = fleet.run, MeetingCheck(self.scenario)
        # A monitor that is about to end on a converged run cannot wait for anything more.
        met = self.exit_status == 0 or (bool(fleet.run) and self._meeting.has_met(fleet.t, beliefs))
        if met != self._met:
            self._met = met
            self._met_topic.publish(Bool(data=met))

    def _score(self, snapshot: Snapshot, scored_on: ScoredOn) -> None:
        was_complete = self._observer.complete
        self._show_progress(self._observer.add(snapshot, scored_on))
        if self._observer.complete and not was_complete and not self._exit_on_finish:
            self._log_outcome(self._observer.result())

    def _show_progress(self, metrics: Metrics) -> None:
        self._progress.show(metrics)
        if not self._progress.visible and time.monotonic() - self._logged_at > _LOG_EVERY:
            self._logged_at = time.monotonic()
            self.get_logger().info(f"t = {metrics.t:.1f} s, error {metrics.error:.3f} m")

    def _finish(self, *, cut_short: bool) -> None:
        if self._result is None:
            self._progress.close()
            self._result = self._observer.finish(cut_short=cut_short)
            self._log_outcome(self._result)
            if self._exit_on_finish:
                self.exit_status = 0 if self._result.converged else 1

    def _log_outcome(self, result: Result) -> None:
        if self._summary:
            self.get_logger().info(summarise(result, self.scenario.tolerance))


def main() -> int:
    return run(lambda: [Monitor()])
