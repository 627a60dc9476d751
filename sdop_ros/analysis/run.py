"""A run as arrays, whether it was just simulated or read back from a folder."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sdop_ros.analysis.result import Result
from sdop_ros.analysis.score import Metrics
from sdop_ros.geometry import Array, vector
from sdop_ros.network import Arc
from sdop_ros.scenario import Scenario


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Run:
    """Arrays are indexed by snapshot, robot and axis, and hold NaN for what is not known."""

    scenario: Scenario
    result: Result
    t: Array
    positions: Array
    yaws: Array
    estimates: Array
    projections: Array
    error: Array
    disagreement: Array
    cost: Array
    clearance: Array
    links_at: Callable[[float], list[Arc]]
    """The sorted arcs (a, b), in which b hears a, that were open at a time."""

    @classmethod
    def from_rows(
        cls,
        scenario: Scenario,
        result: Result,
        *,
        metrics: ArrayLike,
        rows: ArrayLike,
        links_at: Callable[[float], list[Arc]],
    ) -> "Run":
        """Build a run from the `Metrics` of each snapshot, in order, and rows of numbers.

        A row is t, the robot's index, its position, its yaw, its estimate and its projection.
        """
        dimension = scenario.dimension
        width = 3 * dimension + 1
        series = dict(zip(Metrics._fields, _table(metrics, len(Metrics._fields)).T, strict=True))
        table = _table(rows, 2 + width)
        table = table[np.isin(table[:, 0], series["t"])]
        states = np.full((len(series["t"]), len(scenario.robots), width), np.nan)
        states[np.searchsorted(series["t"], table[:, 0]), table[:, 1].astype(int)] = table[:, 2:]
        return cls(
            scenario=scenario,
            result=result,
            positions=states[..., :dimension],
            yaws=states[..., dimension],
            estimates=states[..., dimension + 1 : -dimension],
            projections=states[..., -dimension:],
            links_at=links_at,
            **series,
        )

    def __repr__(self) -> str:
        snapshots, robots = self.yaws.shape
        return f"<Run of {self.scenario.name!r}: {robots} robots, {snapshots} snapshots>"

    def select(self, snapshots: ArrayLike | slice) -> "Run":
        """The same run with only some snapshots, chosen by a slice, indices or a mask."""
        index = snapshots if isinstance(snapshots, slice) else np.asarray(snapshots)
        values = {item.name: getattr(self, item.name) for item in fields(self)}
        arrays: dict[str, Any] = {
            name: value[index] for name, value in values.items() if isinstance(value, np.ndarray)
        }
        return replace(self, **arrays)

    def sensing_angles(self) -> Array:
        """The angle of Definition 3.1, in radians, by snapshot and robot.

        It lies at the estimate, between the recorded projection and the true one. It is NaN
        within `tolerance` of the region, where the smallest move would swing it widely.
        """
        exact = np.full_like(self.estimates, np.nan)
        for index, robot in enumerate(self.scenario.robots):
            if robot.region is not None:
                for snapshot in np.flatnonzero(np.isfinite(self.estimates[:, index]).all(axis=1)):
                    exact[snapshot, index] = robot.region.project(self.estimates[snapshot, index])
        true = _unit(exact - self.estimates, self.scenario.tolerance)
        sensed = _unit(self.projections - self.estimates, 0.0)
        apart, along = (np.linalg.norm(true + sign * sensed, axis=2) for sign in (-1.0, 1.0))
        return vector(2.0 * np.arctan2(apart, along))


def _table(numbers: ArrayLike, width: int) -> Array:
    table = np.asarray(numbers, dtype=np.float64).reshape(-1, width)
    return np.where(np.isfinite(table), table, np.nan)


def _unit(vectors: Array, shortest: float) -> Array:
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return vector(vectors / np.where(lengths > shortest, lengths, np.nan))
