"""Choosing the snapshots that tell a run's story. Most of the motion comes early."""

import numpy as np
from numpy.typing import NDArray

from sdop_ros.analysis.run import Run
from sdop_ros.geometry import Array, vector
from sdop_ros.network import PeriodicGraph
from sdop_ros.scenario import Scenario

_ROUNDING = 1e-9  # s


def progress(run: Run) -> Array:
    """By snapshot, how much of its way to where it ends the fleet has come, from 0 to 1."""
    left = np.nansum(np.linalg.norm(run.positions - last_known(run.positions), axis=2), axis=1)
    covered = np.maximum.accumulate(left[0] - left)
    return vector(covered / covered[-1]) if covered[-1] > 0.0 else np.linspace(0, 1, len(left))


def moments(run: Run, count: int, *, clock_share: float = 0.0) -> NDArray[np.intp]:
    """At most `count` snapshots up to the last, evenly spaced in progress and partly in time."""
    clock = (run.t - run.t[0]) / (run.t[-1] - run.t[0] or 1.0)
    pace = (1.0 - clock_share) * progress(run) + clock_share * clock
    chosen = np.searchsorted(pace, np.linspace(0.0, 1.0, count)[:-1])
    # A fast fleet passes several marks in one snapshot.
    steps = np.arange(count - 1)
    apart = np.maximum.accumulate(chosen - steps) + steps
    last = len(run.t) - 1
    return np.unique(np.append(np.minimum(apart, last), last))


def phases_apart(run: Run, snapshots: NDArray[np.intp]) -> NDArray[np.intp]:
    """Put snapshots off until each shows another phase of the links, if the run has that many."""
    delays = run.scenario.graph.dwell * np.arange(len(snapshots))
    times = np.maximum.accumulate(run.t[snapshots] - delays) + delays
    if not links_switch(run.scenario) or times[-1] > run.t[-1]:
        return snapshots
    return np.unique(np.searchsorted(run.t, times - _ROUNDING))


def links_switch(scenario: Scenario) -> bool:
    return not isinstance(scenario.graph, PeriodicGraph) or len(scenario.graph.phases) > 1


def last_known(values: Array) -> Array:
    """From an array by snapshot and robot, each robot's last entry that is not NaN."""
    known = np.isfinite(values if values.ndim == 2 else values[..., 0])
    last = len(values) - 1 - known[::-1].argmax(axis=0)
    return vector(values[last, np.arange(values.shape[1])])
