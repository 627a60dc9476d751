"""Shortest ways and connected parts on a grid, in a few numbers for each cell.

scipy's Dijkstra is quicker on a small grid, but the graph that it needs for a whole building would
take an agent over its memory budget. A cell's number counts along the rows.
"""

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from sdop_ros.geometry import Array
from sdop_ros.geometry.vectors import Indices, Mask

STEPS = np.array([(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j])
_LENGTHS = np.hypot(*STEPS.T)
# The cells within this much of the cheapest spread together, which saves rounds.
_BAND = 2.0
_RIM = 2


class Wavefront:
    """The cheapest ways from `starts`. A step costs its length in cells, times that of its cell.

    The search ends early once it has reached `until`.
    """

    def __init__(
        self, free: Mask, costs: Array | float, starts: Indices, until: int | None = None
    ) -> None:
        self._shape = free.shape
        self._width = free.shape[1] + 2 * _RIM
        self._offsets = STEPS @ (self._width, 1)
        padded = np.full((len(free) + 2 * _RIM, self._width), np.inf)
        np.copyto(padded[_RIM:-_RIM, _RIM:-_RIM], costs, where=free)
        self._costs = padded.ravel()
        totals = self._totals = np.full(len(self._costs), np.inf)
        front = self._padded(starts)
        totals[front] = 0.0
        last = 0 if until is None else int(self._padded(np.array([until]))[0])
        while len(front) and (least := totals[front].min()) < totals[last]:
            due = totals[front] < least + _BAND
            cells = np.unique(front[due, None] + self._offsets)
            best = self._through_neighbours(cells).min(axis=1)
            better = best < totals[cells]
            totals[cells[better]] = best[better]
            front = np.union1d(front[~due], cells[better])

    @property
    def totals(self) -> Array:
        return self._totals.reshape(-1, self._width)[_RIM:-_RIM, _RIM:-_RIM].ravel()

    def way_back(self, cell: int) -> Indices:
        """The cells from this one to the nearest start. It is alone if there is no way."""
        way = [self._padded(np.array([cell]))]
        while 0.0 < self._totals[way[-1][0]] < np.inf:
            way.append(way[-1] + self._offsets[self._through_neighbours(way[-1]).argmin()])
        rows, columns = np.divmod(np.concatenate(way), self._width)
        return np.asarray((rows - _RIM) * self._shape[1] + columns - _RIM)

    def _through_neighbours(self, cells: Indices) -> Array:
        cells = cells[:, None]
        totals: Array = self._totals[cells + self._offsets] + self._costs[cells] * _LENGTHS
        return totals

    def _padded(self, cells: Indices) -> Indices:
        rows, columns = np.divmod(cells, self._shape[1])
        return np.asarray((rows + _RIM) * self._width + columns + _RIM)


def label_parts(free: Mask) -> Indices:
    """For each free cell a number that it shares with those within reach, and 0 for the others."""
    padded = np.pad(free, ((0, 1), (1, 1)))
    flat, width = padded.ravel(), padded.shape[1]
    begins = flat & ~np.roll(flat, 1)
    runs = np.cumsum(begins, dtype=np.int32) * flat
    # Two runs in neighbouring rows touch, if at all, at the beginning of one of them.
    firsts = np.flatnonzero(begins)[:, None]
    touched = runs[(firsts + np.array([-width - 1, -width, width - 1, width])) % len(runs)]
    rows, sides = np.nonzero(touched)
    count = len(firsts) + 1
    links = coo_matrix((np.ones(len(rows)), (rows + 1, touched[rows, sides])), (count, count))
    labels = connected_components(links, directed=False)[1] + 1
    labels[0] = 0
    return np.asarray(labels[runs.reshape(padded.shape)[:-1, 1:-1]].ravel())
