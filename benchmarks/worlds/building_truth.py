"""Judging where a fleet has come to rest, from the true map, regions and poses alone."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components

from sdop_ros.analysis.optimum import cost
from sdop_ros.geometry import Array, ConvexSet, norm
from sdop_ros.maps import OccupancyMap
from sdop_ros.maps.walls import Walls
from sdop_ros.motion.parking.meeting_place import needs_of
from sdop_ros.motion.planning.floor_plan import FloorPlan
from sdop_ros.motion.planning.path_following import distance_to_segment, length

_NEIGHBOURS = 0.8  # m
_ROUND_A_PILLAR = 0.6  # m
_IN_A_CORRIDOR = 0.4  # m from the walls, at which any fleet is taken to have room


class Building:
    """For robots of one size."""

    def __init__(self, building: OccupancyMap, radius: float, clearance: float) -> None:
        self._radius, self._clearance = radius, clearance
        self._plan, self._walls = FloorPlan(building, radius + clearance), Walls(building)
        self.grid = self._plan.grid

    def shortest_path(self, start: Array, end: Array) -> float:
        """The length of the grid's route, pulled taut. It ends at the nearest cell within reach."""
        grid, floor = self.grid, self._floor(start)
        last = floor[np.hypot(*(grid.centers[floor] - end).T).argmin()]
        route = grid.route(grid.nearest_free(start[None])[0], last, caution=0.0)
        route = np.vstack([start, route[1:]])
        if norm(route[-1] - end) < grid.cell:
            route[-1] = end
        return length(self._taut(self._taut(route, dense=True)[::-1], dense=False))

    def are_together(self, positions: Array) -> bool:
        """Linked by short steps that no wall crosses, with at most a pillar between any two."""
        links = []
        for position in positions:
            offsets = positions - position
            gaps = np.hypot(*offsets.T)
            directions = offsets / np.maximum(gaps, 1e-9)[:, None]
            hidden = self._walls.cast_rays(position, directions, gaps.max()) < gaps
            links.append(~hidden & (gaps <= _NEIGHBOURS))
            for other in positions[hidden]:
                if self.shortest_path(position, other) > norm(other - position) + _ROUND_A_PILLAR:
                    return False
        return bool(connected_components(np.array(links), directed=False)[0] == 1)

    def has_room(self, place: Array, count: int, start: Array) -> bool:
        """Whether the compact formation fits there, and a robot can get there from `start`."""
        reachable = self.grid.cell_at(place[None])[0] in self._floor(start)
        return reachable and self._walls.distance(place) >= self._room_for(count)

    def shortfall(self, positions: Array, regions: Sequence[ConvexSet], optimum: Array) -> float:
        """How much worse the mean of `positions` is than the best reachable place with room.

        A cost f counts as √((f − f*) / n) metres, which for regions that are points is the
        distance from the optimum. A formation that hugs a wall can come out below 0.
        """
        floor, needed = self.grid.centers[self._floor(positions[0])], self._room_for(len(positions))
        room = self._plan.walls.distance(floor, 2.0 * needed) - self._plan.map.resolution / 2.0
        floor = floor[room >= min(needed, _IN_A_CORRIDOR, room.max())]
        distances = np.hypot(*(floor - optimum).T)
        best = min(cost(regions, at) for at in floor[distances < 3.0 * distances.min() + 0.2])
        least = cost(regions, optimum)
        best = least if self.has_room(optimum, len(positions), positions[0]) else best
        found, possible = (
            math.sqrt(max(f - least, 0.0) / len(regions))
            for f in (cost(regions, positions.mean(axis=0)), best)
        )
        return found - possible

    def _room_for(self, count: int) -> float:
        return needs_of([self._radius] * count, self._clearance).formation

    def _floor(self, start: Array) -> Array:
        parts = self.grid.components
        return np.flatnonzero(parts == parts[self.grid.nearest_free(start[None])[0]])

    def _taut(self, route: Array, *, dense: bool) -> Array:
        """Leave out every point that a straight line can skip. If `dense`, fill in the lines."""
        walls, corners, at = self._plan.walls.points, [route[0]], 0
        walls = walls[
            ((walls > route.min(axis=0) - 1.0) & (walls < route.max(axis=0) + 1.0)).all(1)
        ]
        while at < len(route) - 1:
            end = at + 1
            while end + 1 < len(route) and (
                distance_to_segment(walls, route[at], route[end + 1]).min(initial=math.inf)
                >= self._radius + self._clearance
            ):
                end += 1
            corners.extend(np.linspace(route[at], route[end], 1 + (end - at if dense else 1))[1:])
            at = end
        return np.array(corners)
