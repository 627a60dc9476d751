"""Where a building's map lets a robot drive. All points are in the fleet's frame."""

from functools import cached_property, lru_cache

import numpy as np

from sdop_ros.geometry import Array
from sdop_ros.maps.occupancy_map import UNKNOWN, OccupancyMap
from sdop_ros.motion.avoidance.local_steering import MARGIN
from sdop_ros.motion.planning.occupancy_grid import Obstacles, OccupancyGrid

_FINEST_CELL = 0.1  # m
_MOST_CELLS = 120_000


class FloorPlan:
    """For a robot that needs `inflation` metres. It keeps to the cells that the map knows."""

    def __init__(self, building: OccupancyMap, inflation: float) -> None:
        self.map = building.known
        self.walls = Obstacles.of(self.map.wall_surface())
        self.inflation = inflation + MARGIN

    @cached_property
    def grid(self) -> OccupancyGrid:
        return self.grid_among(self.walls)

    def grid_among(self, obstacles: Obstacles) -> OccupancyGrid:
        """The same cells, with `obstacles` in place of the map's walls."""
        return OccupancyGrid(
            obstacles,
            self.inflation,
            self.map.corners(),
            0.0,
            finest_cell=_FINEST_CELL,
            most_cells=_MOST_CELLS,
            allowed=lambda places: self.map.at(places) != UNKNOWN,
        )


@lru_cache(maxsize=4)
def floor_plan(building: OccupancyMap, inflation: float) -> FloorPlan:
    """Agents in one process share it."""
    return FloorPlan(building, inflation)


def route_between(
    grid: OccupancyGrid, start: Array, end: Array, last_route: Array | None = None
) -> Array | None:
    """From the free cell nearest `start` to that nearest `end`, or None if there is no way."""
    first, last = grid.nearest_free(np.array([start, end]))
    if not grid.components[first] or grid.components[first] != grid.components[last]:
        return None
    return grid.route(first, last, last_route)
