"""tvopt's ADMM and gradient tracking, given our cost and our network."""

from typing import Any

import numpy as np
from tvopt import costs, distributed_solvers, networks, sets

from benchmarks.other_methods.race import Race
from sdop_ros.geometry import Array, ConvexSet

_UNTIL_FINISHED = 10**9


def admm(race: Race, setting: tuple[float, float]) -> None:
    """It takes no starting point, and so begins at the middle of the field."""
    penalty, relaxation = setting
    distributed_solvers.admm(_problem(race), penalty, relaxation, num_iter=_UNTIL_FINISHED)


def gradient_tracking(race: Race, step: float) -> None:
    starts = race.course.starts.T[:, None]
    distributed_solvers.aug_dgm(_problem(race), step, x_0=starts, num_iter=_UNTIL_FINISHED)


def _problem(race: Race) -> dict[str, Any]:
    estimates: list[Array] = []
    parts = [_Distance(region, race, estimates) for region in race.course.regions]
    return {"f": costs.SeparableCost(parts), "network": _Network(race)}


class _Distance(costs.Cost):  # type: ignore[misc]
    """dist² / 2. A solver calls one method for each robot in each round, which shows its state."""

    def __init__(self, region: ConvexSet, race: Race, estimates: list[Array]) -> None:
        super().__init__(sets.R(region.dimension, 1))
        self.smooth = 1
        self._region, self._race, self._estimates = region, race, estimates

    def gradient(self, x: Array) -> Array:
        point = self._noted(x.ravel())
        return (point - self._region.project(point)).reshape(x.shape)

    def proximal(self, x: Array, penalty: float = 1.0) -> Array:
        point = x.ravel()
        pull = (self._region.project(point) - point) * (penalty / (1.0 + penalty))
        return self._noted(point + pull).reshape(x.shape)

    def _noted(self, estimate: Array) -> Array:
        self._estimates.append(estimate)
        if len(self._estimates) == len(self._race.course.regions):
            self._race.judge(self._estimates)
            self._estimates.clear()
        return estimate


class _Network(networks.Network):  # type: ignore[misc]
    """In place of a packet that did not come it hands over the last one, where tvopt's gives 0."""

    def __init__(self, race: Race) -> None:
        phases = race.course.phases
        super().__init__(phases.any(axis=0).astype(int))
        self._race = race
        self._weights = {p.tobytes(): networks.metropolis_hastings(p.astype(int)) for p in phases}
        self.buffer: dict[tuple[int, int], Array] = {}
        self._other_buffer: dict[tuple[int, int], Array] = {}

    def send(self, sender: int, receiver: int, packet: Array) -> None:
        race = self._race
        if sender == receiver or (race.hears[receiver, sender] and race.carries(packet)):
            super().send(sender, receiver, np.copy(packet))

    def receive(self, receiver: int, sender: int) -> Any:
        return super().receive(receiver, sender, destructive=False)

    def consensus(self, x: Array, weights: Array | None = None) -> Any:
        """Average over the open links. Estimates and trackers take turns, and are kept apart."""
        self.buffer, self._other_buffer = self._other_buffer, self.buffer
        return super().consensus(x, self._weights[self._race.hears.tobytes()])
