"""Where around a meeting point a robot can park. Places are offsets from that point."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from sdop_ros.geometry import Array
from sdop_ros.geometry.vectors import Indices, Mask
from sdop_ros.motion.avoidance.local_steering import MARGIN
from sdop_ros.motion.parking.barriers import barriers, divides
from sdop_ros.motion.parking.formation import Fits
from sdop_ros.motion.planning.occupancy_grid import (
    DRIVE_WEIGHT,
    GRID_STRETCH,
    Obstacles,
    OccupancyGrid,
)

# A new slot keeps the first gap from obstacles, beyond the clearance, and is given up at the
# second. So it is with the way from one slot to the next, which must not lead round a wall.
NEW_MARGIN, _OLD_MARGIN = 0.07, 0.03  # m
_NEW_DETOUR, _OLD_DETOUR = 1.5, 2.2  # times the straight line
_NEW_SIGHT, _OLD_SIGHT = 0.12, 0.04  # m by which a wall stays out from between the slots
_SHORT_WAY = 0.2  # m
_OUT_OF_SIGHT = 10.0  # m


class ParkingArea:
    """The area within `extent` of `center`, for `robots` that each need `inflation` metres."""

    def __init__(
        self, center: Array, extent: float, obstacles: Obstacles, inflation: float, robots: Array
    ) -> None:
        self._center, self._obstacles, self._inflation = center, obstacles, inflation
        self._extent, self._robots = extent, robots
        self._grid = None
        if len(center) == 2:
            self._grid = OccupancyGrid(obstacles, inflation, center[None], extent)
            self._starts = self._grid.nearest_free(robots)
            components = self._grid.components
            self._open = np.isin(
                components, [*components[self._starts], *self._grid.outer_components]
            )

    @cached_property
    def anchor(self) -> Array:
        """The place nearest the point that has room and that the robots can reach."""
        grid = self._grid
        if grid is None:
            return 0.0 * self._center
        offsets, middle = grid.centers - self._center, grid.cell_at(self._center[None])
        if self._open[middle[0]]:
            costs = grid.walk(middle)  # The point itself is worth any drive.
        else:
            drives = np.minimum(grid.walk(self._starts), _OUT_OF_SIGHT)
            costs = np.hypot(*offsets.T) + DRIVE_WEIGHT * drives
            costs[~self._on_this_side(grid, middle)] = np.inf
        anchor: Array = offsets[np.where(grid.spare >= NEW_MARGIN, costs, np.inf).argmin()]
        return anchor

    def detours(self, slots: Array) -> Array:
        """How much longer than straight each robot's way to each slot is."""
        grid, places = self._grid, self._center + slots
        if grid is None or len(slots) == 1:
            return np.zeros((len(slots), len(slots)))
        ways = np.column_stack([grid.walk(end)[self._starts] for end in grid.nearest_free(places)])
        straight = GRID_STRETCH * cdist(grid.centers[self._starts], places) + grid.cell
        detours: Array = np.clip(ways - straight, 0.0, _OUT_OF_SIGHT)
        # A robot with no way in on this area is equally far from every slot.
        shut_out = np.isinf(ways).all(axis=1)
        direct = cdist(self._robots[shut_out], places)
        detours[shut_out] = direct.max(axis=1, keepdims=True) - direct
        return detours

    def for_new_slots(self) -> Fits:
        return self._fits(self.anchor, NEW_MARGIN, _NEW_DETOUR)

    def for_old_slots(self, slots: Array) -> Fits:
        innermost = slots[np.linalg.norm(slots, axis=1).argmin()]
        return self._fits(innermost, _OLD_MARGIN, _OLD_DETOUR)

    def divides_new(self, slots: Array) -> bool:
        """Whether a wall would stand between some of the robots."""
        return self._grid is not None and divides(self._barriers, slots, _NEW_SIGHT)

    def divides_old(self, slots: Array) -> bool:
        """Table legs that a robot just fits between must not become a wall through noise."""
        return self._grid is not None and divides(
            self._barriers_for(self._inflation - MARGIN), slots, _OLD_SIGHT
        )

    @cached_property
    def _barriers(self) -> Array:
        return self._barriers_for(self._inflation + MARGIN)

    def _barriers_for(self, inflation: float) -> Array:
        offsets = self._obstacles.points - self._center
        inside = np.abs(offsets).max(axis=1) < self._extent + self._inflation
        return barriers(offsets[inside], inflation)

    def _on_this_side(self, grid: OccupancyGrid, middle: Indices) -> Mask:
        """The open cells that no wall divides from the point, or all if the point is in a wall."""
        if len(self._barriers):
            walls = Obstacles.of(self._center + self._barriers)
            among_walls = OccupancyGrid(walls, self._inflation, self._center[None], self._extent)
            longest = _NEW_DETOUR * (np.hypot(*(grid.centers - self._center).T) + _SHORT_WAY)
            near: Mask = among_walls.walk(middle) <= longest
            if (near & self._open & (grid.spare >= NEW_MARGIN)).any():
                return near & self._open
        return self._open

    def _fits(self, hub: Array, margin: float, detour: float) -> Fits:
        grid, need = self._grid, self._inflation + margin
        if grid:
            place = self._center + hub
            longest = detour * (np.hypot(*(grid.centers - place).T) + _SHORT_WAY)
            ways = grid.walk(grid.nearest_free(place[None]))
            handy = (ways <= longest) & self._open

        def fits(offsets: Array) -> NDArray[np.bool_]:
            places = self._center + offsets
            free = self._obstacles.distance(places, need) >= need
            return free & handy[grid.cell_at(places)] if grid else free

        return fits
