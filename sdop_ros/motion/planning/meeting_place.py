"""Where on a map a fleet meets when its optimum has no room. All is in the fleet's frame.

The cost is flat at the optimum and grows with the distance from it, so the fleet takes the nearest
place that has room and that it can reach. Two such places may be about equally near, on the two
sides of a shelf. So a robot keeps to its choice, and prefers that of an earlier robot to its own.
"""

from collections.abc import Sequence

import numpy as np

from sdop_ros.geometry import Array, norm
from sdop_ros.maps.occupancy_map import UNKNOWN, OccupancyMap
from sdop_ros.motion.parking.formation import compact_formation
from sdop_ros.motion.parking.slot_layout import spacing_for
from sdop_ros.motion.planning.floor_plan import floor_plan

# A new place has this much more room than the fleet needs, so that noise does not undo the choice.
_SPARE_ROOM = 0.04  # m
# Where no place holds the whole formation, it must bend round the walls of one of the widest.
_OF_THE_WIDEST = 0.85
# How much further from the optimum than the nearest place another may be:
_KEEP_OWN = 0.15  # m
_FOLLOW = 0.5  # m


class MeetingPlace:
    def __init__(self, building: OccupancyMap, radii: Sequence[float], clearance: float) -> None:
        inflation = max(radii) + clearance
        self._plan = floor_plan(building, inflation)
        slots = spacing_for(list(radii), clearance) * compact_formation(len(radii), 2)
        self._wanted = float(np.hypot(*slots.T).max()) + self._plan.inflation + building.resolution
        self._needed = self._wanted
        self._component: int | None = None
        self._places: Array = np.empty((0, 2))
        self._chosen: Array | None = None
        self._labels = self._plan.components

    def choose(self, optimum: Array, robots: Array, proposed: Array | None = None) -> Array | None:
        """The place to meet at, or None for the optimum itself.

        `robots` are the fleet's positions, and `proposed` is the goal of its first robot.
        """
        self._review_places(robots)
        if not len(self._places):
            return None
        distances = np.hypot(*(self._places - optimum).T)
        least = distances.min()
        has_room = self._has_room(optimum)
        # Goals within one open area need no agreement, since the parking group takes their mean.
        offset = np.inf if proposed is None else norm(proposed - optimum)
        if (self._needed if has_room else 0.0) <= offset <= least + _FOLLOW:
            return proposed
        if has_room:
            self._chosen = None
        elif self._chosen is None or norm(self._chosen - optimum) > least + _KEEP_OWN:
            self._chosen = self._places[distances.argmin()]
        return self._chosen

    def _has_room(self, place: Array) -> bool:
        plan, places = self._plan, place[None]
        needed = self._needed + _SPARE_ROOM * (self._chosen is not None)
        return bool(
            plan.map.at(places)[0] != UNKNOWN
            and self._labels[plan.grid.nearest_free(places)[0]] == self._component
            and plan.walls.distance(places, needed)[0] >= needed
        )

    def _review_places(self, robots: Array) -> None:
        """The fleet can reach the part of the building in which most of its robots are."""
        grid = self._plan.grid
        component = int(np.bincount(self._labels[grid.nearest_free(robots)]).argmax())
        if component == self._component:
            return
        self._component, self._chosen = component, None
        cells = grid.centers[(self._labels == component) & (component > 0)]
        room = self._plan.walls.distance(cells, (self._wanted + _SPARE_ROOM) / _OF_THE_WIDEST)
        self._needed = min(self._wanted, _OF_THE_WIDEST * room.max(initial=0.0) - _SPARE_ROOM)
        self._places = cells[room >= self._needed + _SPARE_ROOM]
