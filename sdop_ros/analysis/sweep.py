"""One row of figures for each run of a scenario."""

import math
import time
from collections.abc import Mapping
from typing import Any, NamedTuple

from sdop_ros.analysis.score import Scorer
from sdop_ros.geometry import norm, vector
from sdop_ros.scenario import Scenario, load_scenario
from sdop_ros.sim import run_fleet


class Case(NamedTuple):
    """A scenario file, and what to change in it for one run."""

    scenario: str
    changes: Mapping[str, Any]
    settle: float = math.inf

    def load(self) -> Scenario:
        return load_scenario(self.scenario, self.changes)


class Outcome(NamedTuple):
    converged: bool
    time_to_converge: float | None
    drive_limit: float | None
    """The longest straight drive to the optimum at top speed, or None without a speed limit."""
    error: float | None
    min_clearance: float | None
    time: float
    cpu_time: float


def run_case(case: Case) -> Outcome:
    return measure(case.load(), settle=case.settle)


def measure(scenario: Scenario, *, settle: float = math.inf) -> Outcome:
    """Simulate for the whole duration, or until the fleet has stayed converged for `settle`."""
    began = time.process_time()
    scorer = Scorer(scenario)
    for snapshot in run_fleet(scenario):
        scorer.score(snapshot)
        if scorer.met_since is not None and snapshot.t - scorer.met_since >= settle:
            break
    result = scorer.result()
    configs = [robot.config for robot in scenario.robots]
    optimum = vector(result.optimum or ())
    drives = [norm(c.start.position - optimum) / c.base.max_speed for c in configs]
    return Outcome(
        converged=result.converged,
        time_to_converge=result.time_to_converge,
        drive_limit=max(drives) or None,
        error=result.error,
        min_clearance=result.min_clearance,
        time=result.time,
        cpu_time=time.process_time() - began,
    )
