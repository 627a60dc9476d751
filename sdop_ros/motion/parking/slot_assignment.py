"""Who takes which slot."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import min_weight_full_bipartite_matching
from scipy.spatial.distance import cdist

from sdop_ros.geometry import Array

# Both in units of the squared spacing between slots.
_WORTH_SWAPPING = 0.1
_STALL_COST = 0.5
_REVIEWS_TO_TRY = 3
_RESOLUTION, _DEAREST = 1e-3, 1e6


def cheapest(costs: Array) -> NDArray[np.intp]:
    """The column for each row that gives the least sum.

    This solver spares an agent the memory of scipy.optimize. It needs positive weights, and whole
    numbers keep it from circling on a near tie.
    """
    extra = np.minimum(costs - costs.min(axis=1, keepdims=True), _DEAREST)
    weights = csr_matrix(1.0 + np.round(extra / _RESOLUTION))
    return np.asarray(min_weight_full_bipartite_matching(weights)[1])


class SlotAssignment:
    """Keeps the sum of the squared distances from robots to their slots least, as they move.

    Then (p_i − p_j) · (s_i − s_j) ≥ 0 for any two robots in the open: none has to pass another,
    and one that stands between a latecomer and an empty slot moves up and leaves it its own.
    """

    def __init__(self, count: int, spacing: float) -> None:
        self._unit = spacing**2
        self._reviews_since_swap = 0
        self._robots = self._order = np.arange(count)
        self._detours: Array = np.zeros((count, count))
        self._stalls: Array = np.zeros((count, count))

    def review(self, detours: Array, stuck: list[bool]) -> None:
        """Note how far out of its way each robot must go for each slot, and who is stuck.

        A slot grows dearer to a robot for as long as it is stuck, until another takes that slot.
        """
        self._detours = detours
        self._reviews_since_swap += 1
        if self._reviews_since_swap >= _REVIEWS_TO_TRY:
            self._stalls[self._robots, self._order] += _STALL_COST * self._unit * np.array(stuck)

    def assign(self, positions: Array, slots: Array) -> NDArray[np.intp]:
        costs = (cdist(positions, slots) + self._detours) ** 2 + self._stalls
        if (costs.argmin(axis=1) == self._order).all():
            return self._order
        best = cheapest(costs / self._unit)
        saving = (costs[self._robots, self._order] - costs[self._robots, best]).sum()
        if saving > _WORTH_SWAPPING * self._unit:
            self._order, self._reviews_since_swap = best, 0
        return self._order
