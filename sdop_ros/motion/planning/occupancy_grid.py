"""Where there is room for a robot, and the shortest way there."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from sdop_ros.geometry import Array
from sdop_ros.motion.planning.wavefront import STEPS, Wavefront, label_parts

DRIVE_WEIGHT = 0.2
"""Parking 1 m nearer is worth a drive of 5 m."""
GRID_STRETCH = 1.09
"""A straight line, in steps between cells, is up to this much longer."""
_FINEST_CELL = 0.04  # m
_MOST_CELLS = 6000
# A route keeps this much further off where it can, and a step without it costs up to double.
_COMFORT = 0.15  # m
_HABIT = 0.85  # The last route counts as shorter, so that a robot does not waver between two.
_MOST_IN_A_GRAPH = _AT_A_TIME = 8000  # cells


class Obstacles:
    """Things to plan around: points on obstacles, and robots that are taken to stand still."""

    def __init__(self, points: Array, robots: Array, radii: Array) -> None:
        self.points, self.robots, self.radii = points, robots, radii

    @classmethod
    def of(cls, points: Array) -> "Obstacles":
        return cls(points, points[:0], np.empty(0))

    def with_points(self, points: Array) -> "Obstacles":
        """The same robots among other points."""
        return Obstacles(points, self.robots, self.radii)

    def distance(self, places: Array, at_most: float) -> Array:
        """From each place to the nearest thing."""
        distances: Array = np.full(len(places), at_most)
        if len(self.points):
            to_points = self._tree.query(places, distance_upper_bound=at_most)[0]
            distances = np.minimum(distances, to_points)
        if len(self.robots):
            distances = np.minimum(distances, (cdist(places, self.robots) - self.radii).min(axis=1))
        return distances

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.points)


class OccupancyGrid:
    """A grid over `places` and a `border` around them, for a robot that needs `inflation` metres.

    What has not been seen counts as free, unless `allowed` rules it out.
    """

    def __init__(
        self,
        obstacles: Obstacles,
        inflation: float,
        places: Array,
        border: float,
        *,
        finest_cell: float = _FINEST_CELL,
        most_cells: int = _MOST_CELLS,
        allowed: Callable[[Array], NDArray[np.bool_]] | None = None,
    ) -> None:
        self._low = places.min(axis=0) - border
        size = places.max(axis=0) + border - self._low
        self.cell = max(finest_cell, math.sqrt(size.prod() / most_cells), size.max() / most_cells)
        self._shape = tuple(np.ceil(size / self.cell).astype(int) + 1)
        self.size = int(np.prod(self._shape))
        inflation = max(inflation, self.cell)  # Or a step could cross a thin wall.
        self.spare: Array = np.empty(self.size)
        """How much more room than it needs a robot has in each cell, up to a comfortable gap."""
        self._free = np.ones(self.size, dtype=bool)
        for first in range(0, self.size, _AT_A_TIME):
            cells = np.arange(first, min(first + _AT_A_TIME, self.size))
            centers = self.center_of(cells)
            self.spare[cells] = obstacles.distance(centers, inflation + _COMFORT) - inflation
            if allowed is not None:
                self._free[cells] = allowed(centers)
        self._free &= self.spare >= 0.0

    @cached_property
    def centers(self) -> Array:
        """Of all cells. On a large grid, `center_of` and `distances_to` take less memory."""
        return self.center_of(np.arange(self.size))

    def center_of(self, cells: ArrayLike) -> Array:
        centers: Array = self._low + self.cell * np.stack(np.divmod(cells, self._shape[1]), axis=-1)
        return centers

    def distances_to(self, place: Array) -> Array:
        """From the centre of each cell, in a straight line."""
        x, y = (
            low + self.cell * np.arange(count)
            for low, count in zip(self._low - place, self._shape, strict=True)
        )
        distances: Array = np.hypot(x[:, None], y).ravel()
        return distances

    @cached_property
    def components(self) -> NDArray[np.intp]:
        """For each cell, a number that it shares with the cells within reach; 0 if it is taken."""
        return label_parts(self._free.reshape(self._shape))

    @cached_property
    def outer_components(self) -> NDArray[np.intp]:
        """The components that reach the edge of the grid, beyond which there may be a way in."""
        components = self.components.reshape(self._shape)
        return np.setdiff1d(
            np.concatenate([components[0], components[-1], components[:, 0], components[:, -1]]),
            [0],
        )

    def nearest_free(self, places: Array) -> NDArray[np.intp]:
        """The free cell nearest each place."""
        cells = self.cell_at(places)
        for row in np.flatnonzero(~self._free[cells]):
            distances = self.distances_to(places[row])
            distances[~self._free] = np.inf
            cells[row] = distances.argmin()
        return cells

    def cell_at(self, places: Array) -> NDArray[np.intp]:
        """The cell that holds each place, or the nearest one on the edge."""
        squares = np.round((places - self._low) / self.cell).astype(int)
        return np.asarray(np.ravel_multi_index(tuple(squares.T), self._shape, mode="clip"))

    def walk(self, starts: ArrayLike) -> Array:
        """The length of the shortest way to each cell from any of `starts`, or inf."""
        if self.size > _MOST_IN_A_GRAPH:
            free = self._free.reshape(self._shape)
            ways = Wavefront(free, 1.0, np.atleast_1d(starts)).totals
            ways *= self.cell
            return ways
        lengths: Array = dijkstra(self._steps, indices=starts, min_only=True)
        return lengths

    def route(
        self, start: int, end: int, last_route: Array | None = None, caution: float = 1.0
    ) -> Array:
        """The centres of the cells on a short and comfortable way between two connected cells.

        With more `caution`, a narrow way counts as longer.
        """
        costs = 1.0 + caution * (1.0 - self.spare / _COMFORT) ** 2
        if last_route is not None:
            costs[self.cell_at(last_route)] *= _HABIT
        if self.size > _MOST_IN_A_GRAPH:
            free = self._free.reshape(self._shape)
            wavefront = Wavefront(free, costs.reshape(self._shape), np.array([end]), until=start)
            return self.center_of(wavefront.way_back(start))
        lengths = self._steps
        weighted = costs[lengths.indices]
        weighted *= lengths.data
        steps = csr_matrix((weighted, lengths.indices, lengths.indptr), shape=lengths.shape)
        previous = dijkstra(steps, indices=end, return_predecessors=True)[1]
        cells = [start]
        while previous[cells[-1]] >= 0:
            cells.append(previous[cells[-1]])
        return self.center_of(cells)

    @cached_property
    def _steps(self) -> csr_matrix:
        """The length of the step from each free cell to each of its free neighbours."""
        count, (rows, columns) = self.size, self._shape
        numbers = np.where(self._free, np.arange(count, dtype=np.int32), -1).reshape(self._shape)
        padded = np.pad(numbers, 1, constant_values=-1)
        onto = np.column_stack(
            [padded[1 + i : 1 + i + rows, 1 + j : 1 + j + columns].ravel() for i, j in STEPS]
        )
        allowed = (onto >= 0) & self._free[:, None]
        lengths = np.broadcast_to(self.cell * np.hypot(*STEPS.T), onto.shape)
        starts = np.concatenate([[0], np.cumsum(allowed.sum(axis=1))])
        return csr_matrix((lengths[allowed], onto[allowed], starts), shape=(count, count))
