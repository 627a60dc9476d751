"""Getting out of a deadlock with other robots: around them all, or else aside to let one pass."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from sdop_ros.geometry import Array, norm
from sdop_ros.motion.planning.occupancy_grid import Obstacles, OccupancyGrid
from sdop_ros.motion.planning.path_following import progress

_BORDER = 1.5  # m
_PASSING_MARGIN = 0.15  # m


class Recovery(NamedTuple):
    route: Array
    rival: int | None = None
    """The rank of the robot to wait for at the end of the route, if any."""
    rival_route: Array | None = None

    def rival_has_passed(self, position: Array) -> bool:
        if self.rival_route is None:
            return False
        return progress(self.rival_route, position) > progress(self.rival_route, self.route[-1])


def drive_around(
    everything: Obstacles, inflation: float, position: Array, end: Array
) -> Recovery | None:
    """A way that avoids every other robot where it stands, if there is one."""
    ends = np.array([position, end])
    grid = OccupancyGrid(everything, inflation, ends, inflation + _BORDER)
    start, finish = grid.nearest_free(ends)
    if (
        grid.components[start] != grid.components[finish]
        or norm(grid.centers[finish] - end) > 2.0 * grid.cell
    ):
        return None
    return Recovery(grid.route(start, finish))


def pull_aside(
    fixed: Obstacles,
    everything: Obstacles,
    inflation: float,
    position: Array,
    rival: int,
    trip: Array,
    width: float,
) -> Recovery | None:
    """The way to the nearest place that is `width` off the rival's likely way along its `trip`."""
    places = np.vstack([position, trip])
    open_grid = OccupancyGrid(fixed, inflation, places, inflation + _BORDER)
    rival_route = open_grid.route(*open_grid.nearest_free(trip))
    grid = OccupancyGrid(everything, inflation, places, inflation + _BORDER)
    start = grid.nearest_free(position[None])[0]
    aside = cdist(grid.centers, rival_route).min(axis=1) > width + _PASSING_MARGIN
    drives = np.where(aside & (grid.spare > grid.cell), grid.walk(start), np.inf)
    if np.isinf(drives.min()):
        return None
    return Recovery(grid.route(start, int(drives.argmin())), rival, rival_route)
