"""Where a parking group meets when its optimum is in furniture, behind a wall or too cramped.

Only the group's leader chooses, and the others follow its slots, so they cannot disagree. Every
place that most of the group can reach is rated in metres: by how far from the optimum its cost
puts it, and by how much longer the walls would make the formation. All is in the fleet's frame.
"""

import math
from typing import NamedTuple

import numpy as np

from sdop_ros.geometry import Array, norm
from sdop_ros.geometry.vectors import Indices
from sdop_ros.motion.avoidance.local_steering import MARGIN
from sdop_ros.motion.avoidance.obstacle_map import one_per_cell
from sdop_ros.motion.driver import MeanCost, unknown_cost
from sdop_ros.motion.parking.barriers import barriers
from sdop_ros.motion.parking.formation import compact_formation
from sdop_ros.motion.parking.parking_area import NEW_MARGIN
from sdop_ros.motion.parking.slot_layout import spacing_for
from sdop_ros.motion.planning.floor_plan import FloorPlan
from sdop_ros.motion.planning.occupancy_grid import GRID_STRETCH, Obstacles, OccupancyGrid
from sdop_ros.motion.planning.path_following import distance_to_segment

# A model of the cost is true only near the optimum, so distance counts even where that is flat.
# It counts for most where the regions overlap, since a robot sees little of its region from within.
_DISTANCE_SHARE, _SHARE_IN_OVERLAP = 0.1, 0.8
_NO_COST = 1e-4  # m²
_WORTH_RATING = 4.0  # m further from the optimum than a place that is known to be within reach
# It is over 1, so that a fleet stands clear of a wall where there is floor enough.
_CRAMPED_WEIGHT = 1.2
# The middle of a formation keeps this much further from a wall than a robot must.
_SPARE_ROOM = 0.13  # m
# Of two sides of a wall that are about as good, the one that robots are on is better.
_SIDE_WEIGHT, _MOST_FOR_SIDE = 0.03, 0.15
_MOST_ROUTES = 4  # robots whose ways are measured for that
# Without a map a closed room looks like one whose door is yet to be found. The search ends when
# the shortest way in that is still possible is a detour of 8 m, and 8 m more for each metre gained.
_FREE_SEARCH, _SEARCH_WEIGHT = 8.0, 0.125
_SEARCH_TIRES = 25.0  # m of searching, after which a detour counts double
# A cramped place that takes such a detour is most likely the inside of a shelf.
_HIDDEN = 1.0  # m
_TRAIL_CELL = 0.3  # m
_EXPLORED_CELL, _MOST_EXPLORED_CELLS = 0.1, 40_000
# How much better another place must be: if it is next to the present one, and if it is further.
_WORTH_SHIFTING, _WORTH_LEAVING, _NEXT_TO = 0.15, 0.35, 0.8  # m


class Needs(NamedTuple):
    """How far things must be, in metres."""

    robot: float
    """From the centre of the largest robot."""
    formation: float
    """From the middle of the compact formation."""


def needs_of(radii: list[float], clearance: float) -> Needs:
    slots = spacing_for(radii, clearance) * compact_formation(len(radii), 2)
    robot = max(radii) + clearance
    return Needs(robot, float(np.hypot(*slots.T).max()) + robot + NEW_MARGIN)


class MeetingPlace:
    """Without a `plan`, what has not been seen counts as floor."""

    def __init__(self, plan: FloorPlan | None) -> None:
        self.place: Array | None = None
        """None for the optimum itself."""
        self._plan = plan
        self._open_floor: Array | None = None
        self._trail: Array = np.empty((0, 2))
        self._search_for: Array | None = None
        self._searched = 0.0

    def visit(self, positions: Array) -> None:
        """Note where robots are, since those places can be reached without a search."""
        if self._plan is None:
            trail = np.concatenate([self._trail, positions])
            self._trail = trail[one_per_cell(trail, _TRAIL_CELL)]

    def note_search(self, optimum: Array, robots: Array, sight: float, driven: float) -> None:
        """Count the metres that the leader has `driven` since a robot came within `sight`."""
        if self._search_for is not None and norm(optimum - self._search_for) < _NEXT_TO:
            self._searched += driven
        else:
            has_begun = np.hypot(*(robots - optimum).T).min() < sight
            self._search_for, self._searched = optimum if has_begun else None, 0.0

    def review(
        self,
        optimum: Array,
        robots: Array,
        points: Array,
        needs: Needs,
        mean_cost: MeanCost = unknown_cost,
    ) -> Array | None:
        """Choose `place` for the `robots`, among the obstacles that the `points` are on."""
        walls = Obstacles.of(barriers(points, needs.robot + MARGIN))
        if self._plan is None and _is_in_the_open(optimum, robots, walls, needs):
            self.place = None
            return None
        grid = self._grid(optimum, robots, walls, needs)
        ratings = self._rate(grid, optimum, robots, walls, needs, mean_cost)
        best = grid.center_of(ratings.argmin())
        if np.isinf(ratings.min()) or self._has_room(optimum, best, walls, needs):
            self.place = None
            return None
        if self.place is not None and self._open_floor is not None:
            worth = _WORTH_SHIFTING if norm(best - self._open_floor) < _NEXT_TO else _WORTH_LEAVING
            around = grid.distances_to(self._open_floor) < 1.5 * grid.cell
            if ratings[around].min(initial=np.inf) <= ratings.min() + worth and _is_clear(
                self._open_floor, self.place, walls, needs.robot
            ):
                return self.place
        floor = _handiest(grid, ratings, robots)
        self._open_floor, self.place = floor, self._toward(optimum, floor, walls, needs)
        return self.place

    def _grid(self, optimum: Array, robots: Array, walls: Obstacles, needs: Needs) -> OccupancyGrid:
        if self._plan is not None:
            return self._plan.grid_among(walls)
        return OccupancyGrid(
            walls,
            needs.robot + MARGIN,
            np.vstack([optimum, robots, walls.points]),
            needs.formation + 3.0 * _EXPLORED_CELL,
            finest_cell=_EXPLORED_CELL,
            most_cells=_MOST_EXPLORED_CELLS,
        )

    def _rate(
        self,
        grid: OccupancyGrid,
        optimum: Array,
        robots: Array,
        walls: Obstacles,
        needs: Needs,
        mean_cost: MeanCost,
    ) -> Array:
        """For each cell of the grid. It is inf for one that will not do."""
        sources = self._within_reach(grid, optimum, robots)
        if not len(sources):
            return np.full(grid.size, np.inf)
        ways = grid.walk(sources)
        distances = grid.distances_to(optimum)
        distances[np.isinf(ways)] = np.inf
        nearest = distances[sources].min() if self._plan is None else distances.min()
        cells = np.flatnonzero(distances < nearest + needs.formation + _WORTH_RATING)
        ways, distances = ways[cells], distances[cells]
        places, roomy = grid.center_of(cells), needs.formation + _SPARE_ROOM
        room = walls.distance(places, roomy)
        straight = Obstacles.of(grid.center_of(sources)).distance(places, np.inf)
        detours = np.maximum(ways - GRID_STRETCH * straight, 0.0)

        penalties = _CRAMPED_WEIGHT * needs.formation * np.maximum(needs.formation / room - 1.0, 0)
        penalties += np.minimum(_SIDE_WEIGHT * detours, _MOST_FOR_SIDE)
        penalties[room < needs.robot + _SPARE_ROOM] = np.inf
        if self._plan is None:
            efforts = detours * (1.0 + self._searched / _SEARCH_TIRES)
            penalties += _SEARCH_WEIGHT * np.maximum(efforts - _FREE_SEARCH, 0.0)
            penalties[(detours > _HIDDEN) & (room < roomy)] = np.inf

        # The cost grows no faster than the squared distance, so most places need no closer look.
        bound = (distances + penalties).min() + _WORTH_LEAVING
        hopeful = np.sqrt(_DISTANCE_SHARE) * distances + penalties < bound
        ratings: Array = np.full(grid.size, np.inf)
        ratings[cells[hopeful]] = penalties[hopeful] + _as_distances(
            places[hopeful], optimum, mean_cost
        )
        return ratings

    def _within_reach(self, grid: OccupancyGrid, optimum: Array, robots: Array) -> Indices:
        """The cells that robots have been in, in the part of the building that most are in."""
        starts = grid.nearest_free(robots[np.argsort(np.hypot(*(robots - optimum).T))])
        parts = grid.components[starts]
        part = parts[np.bincount(parts)[parts].argmax()]
        cells = np.unique(np.concatenate([starts, grid.cell_at(self._trail)]))
        within: Indices = cells[(grid.components[cells] == part) & (part > 0)]
        return within

    def _has_room(self, optimum: Array, floor: Array, walls: Obstacles, needs: Needs) -> bool:
        """Whether a formation that spreads over the open `floor` can take in the optimum."""
        doubt = 0.0 if self.place is None else _SPARE_ROOM / 2.0
        reach = needs.formation + _SPARE_ROOM - 2.0 * doubt
        return norm(optimum - floor) <= reach and _is_clear(
            floor, optimum, walls, needs.robot + doubt
        )

    def _toward(self, optimum: Array, floor: Array, walls: Obstacles, needs: Needs) -> Array:
        """From the open `floor` as near to the optimum as the formation can flatten itself."""
        least = needs.robot + _SPARE_ROOM
        give = min(max(needs.formation - least, 0.0) / (norm(optimum - floor) or 1.0), 1.0)
        steps = floor + np.linspace(0.0, give, 20)[:, None] * (optimum - floor)
        fitting = int(np.cumprod(walls.distance(steps, least) >= least).sum())
        place: Array = steps[max(fitting - 1, 0)]
        return place


def _handiest(grid: OccupancyGrid, ratings: Array, robots: Array) -> Array:
    """The best place, or one that is nearly as good and on the side that the robots are now on."""
    cells = np.flatnonzero(ratings <= ratings.min() + _MOST_FOR_SIDE)
    starts = grid.nearest_free(robots[:: math.ceil(len(robots) / _MOST_ROUTES)])
    drives = [grid.walk(start)[cells] for start in starts]
    drives = [drive for drive in drives if np.isfinite(drive).all()] or [np.zeros(len(cells))]
    scores = ratings[cells] + 2.0 * _SIDE_WEIGHT * np.mean(drives, axis=0)
    return grid.center_of(cells[scores.argmin()])


def _as_distances(places: Array, optimum: Array, mean_cost: MeanCost) -> Array:
    """How far from the optimum each place would be, if the cost rose as fast as it can."""
    squares = ((places - optimum) ** 2).sum(axis=1)
    costs = mean_cost(np.vstack([optimum, places]))
    if costs is None:
        costs = np.append(0.0, squares)
    rises = np.clip(costs[1:] - costs[0], 0.0, squares)
    share = _DISTANCE_SHARE if costs[0] > _NO_COST else _SHARE_IN_OVERLAP
    distances: Array = np.sqrt(rises + share * (squares - rises))
    return distances


def _is_in_the_open(optimum: Array, robots: Array, walls: Obstacles, needs: Needs) -> bool:
    """Whether it has room, and a straight way from most of the robots."""
    if walls.distance(optimum[None], needs.formation)[0] < needs.formation:
        return False
    return 2 * sum(_is_clear(at, optimum, walls, needs.robot) for at in robots) > len(robots)


def _is_clear(start: Array, end: Array, walls: Obstacles, room: float) -> bool:
    return bool((distance_to_segment(walls.points, start, end) >= room).all())
