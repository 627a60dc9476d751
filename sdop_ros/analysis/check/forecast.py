"""An estimate of the time to converge."""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from sdop_ros.analysis.check.building import drive_lengths
from sdop_ros.analysis.check.flow import ideal_flow
from sdop_ros.analysis.check.guarantees import connectivity
from sdop_ros.analysis.optimum import OptimalSet
from sdop_ros.geometry import Array
from sdop_ros.network import ProximityGraph
from sdop_ros.scenario import Scenario

# The work is bounded by counts and not by the clock, so the answer is the same everywhere.
_MAX_STRIDES = 6_000
_MAX_PROJECTIONS = 150_000
_MAX_MATRIX_WORK = 400**3
_SMALL_FLEET = 30
"""Below this a phase costs no less."""
_HORIZON = 1e7  # s

_INTEGRATED = "from the paper's equation, for ideal robots without loss, delay or noise"
_DRIVEN = "the longest {} at top speed, plus the time for the links to connect all robots"


@dataclass(frozen=True, kw_only=True)
class Forecast:
    method: str
    """How the estimate was made, or why there is none."""
    time_to_converge: float | None = None
    unmet_at: float | None = None
    """How far the estimate looked ahead, if it found the robots still out of tolerance."""
    error: float | None = None
    """The error at about `unmet_at`."""


_TOO_LARGE = Forecast(method="the fleet or its window is too large to estimate quickly")


def forecast(scenario: Scenario, optimal: OptimalSet | None) -> Forecast:
    if optimal is None:
        return Forecast(method="the optimum is unknown")
    if scenario.protocol.type == "plugin":
        return Forecast(method="the protocol is a plugin")
    if isinstance(scenario.graph, ProximityGraph):
        return Forecast(method="the links depend on where the robots go")
    if not connectivity.ujsc(scenario).holds:
        return Forecast(method="the links are not known to connect")
    if scenario.protocol.type == "projection":
        return _integrated(scenario, optimal)
    if not connectivity.outlasts_silence(scenario).holds:
        return Forecast(method="robots will time out")
    starts = np.array([robot.config.start.position for robot in scenario.robots])
    drive = _longest_drive(scenario, optimal.nearest(starts.mean(axis=0)))
    method = _DRIVEN.format("route on the map" if scenario.map else "straight drive")
    return Forecast(method=method, time_to_converge=drive + (connectivity.window(scenario) or 0))


def _integrated(scenario: Scenario, optimal: OptimalSet) -> Forecast:
    count = len(scenario.robots)
    # A sample of a random graph is connected only if it spans a window.
    in_window = scenario.graph.phase_at(connectivity.window(scenario) or 0.0)
    if in_window * max(count, _SMALL_FLEET) ** 3 > _MAX_MATRIX_WORK:
        return _TOO_LARGE
    phases = connectivity.typical_phases(scenario, at_least=in_window)
    if len(phases) * count**3 > _MAX_MATRIX_WORK:
        return _TOO_LARGE
    cycle = len(phases) * scenario.graph.dwell if len(phases) > 1 else 0.0
    strides = min(_MAX_STRIDES, _MAX_PROJECTIONS // count)
    errors: list[tuple[float, float]] = []
    unmet_at = 0.0
    for t, states in islice(ideal_flow(scenario, phases), strides):
        meeting = optimal.nearest(states.mean(axis=0))
        errors.append((t, float(np.linalg.norm(states - meeting, axis=1).max())))
        if errors[-1][1] > scenario.tolerance:
            unmet_at = t
        # Robots that pass through the optimum on their way have not converged.
        if t > min(2.0 * (unmet_at + cycle) + 10.0, _HORIZON):
            break
    if t < cycle:
        return _TOO_LARGE
    if t - unmet_at > cycle:
        time = max(unmet_at, _longest_drive(scenario, meeting))
        return Forecast(method=_INTEGRATED, time_to_converge=time)
    worst = max(error for when, error in errors if when >= unmet_at - cycle)
    return Forecast(method=_INTEGRATED, unmet_at=unmet_at, error=worst)


def _longest_drive(scenario: Scenario, meeting: Array) -> float:
    drives = zip(drive_lengths(scenario, meeting), scenario.robots, strict=True)
    return max(way / robot.config.base.max_speed for way, robot in drives)
