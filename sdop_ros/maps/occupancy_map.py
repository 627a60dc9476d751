"""A grid of cells that are free, occupied or unknown."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sdop_ros.geometry import Array, Pose, rotate, vector

FREE, OCCUPIED, UNKNOWN = 0, 100, -1


@dataclass(frozen=True, eq=False)
class OccupancyMap:
    """Laid out like a `nav_msgs/OccupancyGrid`. As in Nav2's costmaps, only 100 is a wall."""

    cells: NDArray[np.int8]
    """Indexed by row and column. Rows run along the origin's x axis."""
    resolution: float
    origin: Pose
    """Of the outer corner of the first cell."""

    @cached_property
    def digest(self) -> str:
        layout = (self.cells.shape, self.resolution, self.origin.position.tolist(), self.origin.yaw)
        return hashlib.sha256(repr(layout).encode() + self.cells.tobytes()).hexdigest()

    def to_grid(self, points: Array) -> Array:
        """Columns and rows, in which a cell runs from one whole number to the next."""
        return rotate(points - self.origin.position, -self.origin.yaw) / self.resolution

    def from_grid(self, coordinates: Array) -> Array:
        return self.origin.position + rotate(self.resolution * coordinates, self.origin.yaw)

    def at(self, points: Array) -> NDArray[np.int8]:
        """The cell under each point. Everything off the map is unknown."""
        columns, rows = np.floor(self.to_grid(points)).astype(int).T
        height, width = self.cells.shape
        inside = (columns >= 0) & (columns < width) & (rows >= 0) & (rows < height)
        return np.where(inside, self.cells[rows * inside, columns * inside], np.int8(UNKNOWN))

    @cached_property
    def known(self) -> "OccupancyMap":
        """Without the unknown border, which is most of a map that SLAM has saved."""
        known = self.cells != UNKNOWN
        rows, columns = np.flatnonzero(known.any(axis=1)), np.flatnonzero(known.any(axis=0))
        if not len(rows):
            return self
        corner = self.from_grid(np.array([columns[0], rows[0]], dtype=np.float64))
        cells = self.cells[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        return OccupancyMap(cells, self.resolution, Pose(corner, self.origin.yaw))

    def corners(self) -> Array:
        height, width = self.cells.shape
        return self.from_grid(np.array([[0.0, 0.0], [width, 0], [width, height], [0, height]]))

    def wall_surface(self) -> Array:
        """The centres of the occupied cells that have a side to one that is not."""
        wall = np.pad(self.cells == OCCUPIED, 1)
        buried = wall[:-2, 1:-1] & wall[2:, 1:-1] & wall[1:-1, :-2] & wall[1:-1, 2:]
        return self.from_grid(vector(np.argwhere(wall[1:-1, 1:-1] & ~buried)[:, ::-1]) + 0.5)

    def wall_rectangles(self) -> Array:
        """Four corners, anticlockwise, for each of some rectangles that tile the walls."""
        edges = np.diff(np.pad(self.cells == OCCUPIED, ((0, 1), (1, 1))), axis=1)
        rectangles: list[list[tuple[int, int]]] = []
        bottoms: dict[tuple[int, int], int] = {}
        for row, changes in enumerate(edges):
            runs = [(left, right) for left, right in np.flatnonzero(changes).reshape(-1, 2)]
            for left, right in sorted(bottoms.keys() - runs):
                bottom = bottoms.pop((left, right))
                rectangles.append([(left, bottom), (right, bottom), (right, row), (left, row)])
            for run in runs:
                bottoms.setdefault(run, row)
        corners = np.array(rectangles, dtype=np.float64).reshape(-1, 2)
        return self.from_grid(corners).reshape(-1, 4, 2)
