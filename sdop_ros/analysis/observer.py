"""Scoring and recording a run, whether it is simulated offline or runs on ROS."""

import math
import time
from dataclasses import replace
from pathlib import Path

from sdop_ros.analysis.recording.recorder import Recorder
from sdop_ros.analysis.result import Result, ScoredOn
from sdop_ros.analysis.score import Metrics, Scorer
from sdop_ros.scenario import Scenario
from sdop_ros.sim import Snapshot
from sdop_ros.sim.ticks import RECORD_RATE

_SAVE_EVERY = 1.0  # s of wall time


class Observer:
    def __init__(
        self,
        scenario: Scenario,
        *,
        out: Path | None = None,
        overwrite: bool = False,
        record_rate: float = RECORD_RATE,
        settling_ends_it: bool = False,
        knows_obstacles: bool = True,
    ) -> None:
        self._settling_ends_it = settling_ends_it
        self._knows_obstacles = knows_obstacles
        self.complete = False
        """Whether ending the run now, before its `duration`, would not cut it short."""
        self.scorer = Scorer(scenario)
        self._recorder = out and Recorder(out, scenario, overwrite=overwrite, rate=record_rate)
        self._saved_at = -math.inf
        self._scored_on: ScoredOn | None = None
        self._first_t: float | None = None

    def add(self, snapshot: Snapshot, scored_on: ScoredOn = "true_poses") -> Metrics:
        self._scored_on = scored_on
        if self._first_t is None:
            self._first_t = snapshot.t
        metrics = self.scorer.score(snapshot)
        was_complete, self.complete = self.complete, self._settling_ends_it and self.scorer.settled
        if self._recorder:
            self._recorder.add(snapshot, metrics)
            if self.complete != was_complete or time.monotonic() - self._saved_at > _SAVE_EVERY:
                # What stays on disk if this process is killed.
                self._recorder.save(self.result(cut_short=not self.complete))
                self._saved_at = time.monotonic()
        return metrics

    def result(self, *, cut_short: bool = False) -> Result:
        result = self.scorer.result(cut_short=cut_short)
        return replace(
            result,
            scored_on=self._scored_on,
            recorded_from=self._first_t,
            knows_obstacles=self._knows_obstacles,
        )

    def finish(self, *, cut_short: bool) -> Result:
        result = self.result(cut_short=cut_short)
        if self._recorder:
            self._recorder.close(result)
        return result
