"""Finding a way round what the recent scans have shown, or finding that there is none."""

import math
from collections.abc import Callable, Collection

import numpy as np

from sdop_ros.geometry import Array, norm
from sdop_ros.motion.avoidance.local_steering import MARGIN
from sdop_ros.motion.beacon import Beacon
from sdop_ros.motion.driver import Place
from sdop_ros.motion.planning.occupancy_grid import DRIVE_WEIGHT, Obstacles, OccupancyGrid
from sdop_ros.motion.planning.path_following import distance_to_segment, length, progress

_REPLAN_EVERY = 1.0  # s
_TARGET_MOVED = 0.25  # m
_BORDER = 0.8  # m, beyond the inflation radius
# Noise opens and shuts a narrow gap. A robot whose way keeps growing longer tries a wider one.
_SETBACK = 0.6  # m
_CAUTION_PER_SETBACK, _MOST_SETBACKS = 4.0, 3
_WORTH_MOVING = 0.1  # m
# A robot that must stop further than this from its target is shut out, not just displaced.
_NEAR_ENOUGH = 1.5  # m, beyond the inflation radius


class ScanPlanner:
    """Goes straight where it can, and otherwise plans on a grid about once a second."""

    def __init__(self, inflation: float) -> None:
        self.outcome = Place.PARKED
        """What the robot will be once it is at its destination."""
        self.route: Array | None = None
        """None where the way is straight."""
        self._inflation = inflation + MARGIN
        self._dead_end: Array | None = None
        self._target: Array | None = None
        self._due = -math.inf
        self._setbacks = 0

    def destination(
        self,
        now: float,
        position: Array,
        target: Array,
        obstacles: Callable[[], Obstacles],
        others: Collection[Beacon],
    ) -> Array:
        """The target, or the nearest place to it that the robot can reach."""
        moved = self._target is None or norm(target - self._target) > _TARGET_MOVED
        if len(target) == 2 and (moved or now >= self._due):
            self._plan(position, target, obstacles(), others)
            self._target, self._due = target, now + _REPLAN_EVERY
        return target if self._dead_end is None else self._dead_end

    def _plan(
        self, position: Array, target: Array, obstacles: Obstacles, others: Collection[Beacon]
    ) -> None:
        last_route, last_dead_end = self.route, self._dead_end
        self.route, self._dead_end, self.outcome = None, None, Place.PARKED
        if self._is_clear(position, target, obstacles):
            self._setbacks = 0
            return
        ends = np.array([position, target])
        # Most ways are found on a small, fine grid. To rule one out takes the whole map.
        everything = np.concatenate([ends, obstacles.points, obstacles.robots])
        for places in (everything,) if self._setbacks > 1 else (ends, everything):
            grid = OccupancyGrid(obstacles, self._inflation, places, self._inflation + _BORDER)
            start, end = grid.nearest_free(ends)
            if grid.components[start] == grid.components[end]:
                break
        here, there = (
            grid.components == grid.components[start],
            grid.components == grid.components[end],
        )
        if not (here[end] and self._has_room(target, obstacles)):
            distances = np.where(here, np.hypot(*(grid.centers - target).T), np.inf)
            best = (distances + DRIVE_WEIGHT * np.hypot(*(grid.centers - position).T)).argmin()
            self._dead_end, shortfall = grid.centers[best], distances[best]
            shut_out = shortfall > _NEAR_ENOUGH + self._inflation or there.sum() > here.sum()
            if others and not here[end]:
                # However near it comes, it has not met robots that are beyond a wall.
                shut_out |= there[grid.cell_at(np.array([o.position for o in others]))].any()
            self.outcome = Place.BLOCKED if shut_out else Place.DISPLACED
            if last_dead_end is not None and self._has_room(last_dead_end, obstacles):
                as_near = norm(last_dead_end - target) < shortfall + _WORTH_MOVING + grid.cell
                if as_near and here[grid.nearest_free(last_dead_end[None])[0]]:
                    self._dead_end = last_dead_end
            end = grid.nearest_free(self._dead_end[None])[0]
        caution = _CAUTION_PER_SETBACK ** min(max(self._setbacks - 1, 0), _MOST_SETBACKS)
        self.route = grid.route(start, end, last_route, caution)
        if last_route is not None:
            left = length(last_route[progress(last_route, position) :])
            self._setbacks += length(self.route) > left + _SETBACK

    def _has_room(self, place: Array, obstacles: Obstacles) -> bool:
        return bool(obstacles.distance(place[None], self._inflation)[0] >= self._inflation - MARGIN)

    def _is_clear(self, position: Array, target: Array, obstacles: Obstacles) -> bool:
        if norm(target - position) < MARGIN:
            return True
        to_points = distance_to_segment(obstacles.points, position, target)
        to_robots = distance_to_segment(obstacles.robots, position, target) - obstacles.radii
        return bool((to_points >= self._inflation).all() and (to_robots >= self._inflation).all())
