"""One row of figures for each run of a scenario."""

import math
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from sdop_ros.analysis.observer import Observer
from sdop_ros.geometry import norm, vector
from sdop_ros.scenario import Scenario, load_scenario
from sdop_ros.sim import run_fleet


class Case(NamedTuple):
    """A scenario file, and what to change in it for one run."""

    scenario: str
    changes: Mapping[str, Any]
    settle: float = math.inf
    out: Path | None = None
    """An empty or claimed folder to record the run in."""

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
    hold: str | None = None
    """Why a robot was standing still at the end, if one was made to."""


def run_case(case: Case) -> Outcome:
    return measure(case.load(), settle=case.settle, out=case.out)


def measure(scenario: Scenario, *, settle: float = math.inf, out: Path | None = None) -> Outcome:
    """Simulate for the whole duration, or until the fleet has stayed converged for `settle`."""
    began = time.process_time()
    observer = Observer(scenario, out=out)
    scorer = observer.scorer
    for snapshot in run_fleet(scenario):
        observer.add(snapshot)
        if scorer.met_since is not None and snapshot.t - scorer.met_since >= settle:
            break
    result = observer.finish(cut_short=False)
    holds = (f"{name}: {robot.hold}" for name, robot in result.robots.items() if robot.hold)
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
        hold=next(holds, None),
    )
