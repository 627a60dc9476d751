"""Getting out of a jam with other robots: around them all, or else aside to let one pass."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from sdop_ros.geometry import Array, norm
from sdop_ros.motion.floor import Clutter, Floor
from sdop_ros.motion.route import progress

_BORDER = 1.5  # m
_LAY_BY_MARGIN = 0.15  # m


class Diversion(NamedTuple):
    route: Array
    rival: int | None = None
    """The rank of the robot to wait for at the end of the route, if any."""
    rival_route: Array | None = None

    def rival_has_passed(self, position: Array) -> bool:
        if self.rival_route is None:
            return False
        return progress(self.rival_route, position) > progress(self.rival_route, self.route[-1])


def way_round(everything: Clutter, berth: float, position: Array, end: Array) -> Diversion | None:
    """A way that avoids every other robot where it stands, if there is one."""
    ends = np.array([position, end])
    floor = Floor(everything, berth, ends, berth + _BORDER)
    start, finish = floor.nearest_free(ends)
    if (
        floor.rooms[start] != floor.rooms[finish]
        or norm(floor.centers[finish] - end) > 2.0 * floor.cell
    ):
        return None
    return Diversion(floor.route(start, finish))


def lay_by(
    fixed: Clutter,
    everything: Clutter,
    berth: float,
    position: Array,
    rival: int,
    trip: Array,
    width: float,
) -> Diversion | None:
    """The way to the nearest place that is `width` off the rival's likely way along its `trip`."""
    places = np.vstack([position, trip])
    open_floor = Floor(fixed, berth, places, berth + _BORDER)
    rival_route = open_floor.route(*open_floor.nearest_free(trip))
    floor = Floor(everything, berth, places, berth + _BORDER)
    start = floor.nearest_free(position[None])[0]
    aside = cdist(floor.centers, rival_route).min(axis=1) > width + _LAY_BY_MARGIN
    drives = np.where(aside & (floor.spare > floor.cell), floor.walk(start), np.inf)
    if np.isinf(drives.min()):
        return None
    return Diversion(floor.route(start, int(drives.argmin())), rival, rival_route)
