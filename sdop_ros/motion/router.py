"""Finding a way around things that do not move, or finding that there is none."""

import math
from collections.abc import Callable

import numpy as np

from sdop_ros.geometry import Array, norm
from sdop_ros.motion.detour import MARGIN
from sdop_ros.motion.driver import Place
from sdop_ros.motion.floor import DRIVE_WEIGHT, Clutter, Floor
from sdop_ros.motion.route import distance_to_segment

_REPLAN_EVERY = 1.0  # s
_TARGET_MOVED = 0.25  # m
_BORDER = 0.8  # m, beyond the berth
_WORTH_MOVING = 0.1  # m
# A robot that must stop further than this from its target is shut out, not just displaced.
_NEAR_ENOUGH = 1.5  # m, beyond the berth


class Router:
    """Goes straight where it can, and otherwise plans on a grid about once a second."""

    def __init__(self, berth: float) -> None:
        self.outcome = Place.PARKED
        """What the robot will be once it is at its destination."""
        self.route: Array | None = None
        """None where the way is straight."""
        self._berth = berth + MARGIN
        self._dead_end: Array | None = None
        self._target: Array | None = None
        self._due = -math.inf

    def destination(
        self, now: float, position: Array, target: Array, clutter: Callable[[], Clutter]
    ) -> Array:
        """The target, or the nearest place to it that the robot can reach."""
        moved = self._target is None or norm(target - self._target) > _TARGET_MOVED
        if len(target) == 2 and (moved or now >= self._due):
            self._plan(position, target, clutter())
            self._target, self._due = target, now + _REPLAN_EVERY
        return target if self._dead_end is None else self._dead_end

    def _plan(self, position: Array, target: Array, clutter: Clutter) -> None:
        last_route, last_dead_end = self.route, self._dead_end
        self.route, self._dead_end, self.outcome = None, None, Place.PARKED
        if self._is_clear(position, target, clutter):
            return
        ends = np.array([position, target])
        # Most ways are found on a small, fine grid. To rule one out takes the whole map.
        for places in (ends, np.concatenate([ends, clutter.points, clutter.robots])):
            floor = Floor(clutter, self._berth, places, self._berth + _BORDER)
            start, end = floor.nearest_free(ends)
            if floor.rooms[start] == floor.rooms[end]:
                break
        here, there = floor.rooms == floor.rooms[start], floor.rooms == floor.rooms[end]
        if not (here[end] and self._has_room(target, clutter)):
            distances = np.where(here, np.hypot(*(floor.centers - target).T), np.inf)
            best = (distances + DRIVE_WEIGHT * np.hypot(*(floor.centers - position).T)).argmin()
            self._dead_end, shortfall = floor.centers[best], distances[best]
            shut_out = shortfall > _NEAR_ENOUGH + self._berth or there.sum() > here.sum()
            self.outcome = Place.BLOCKED if shut_out else Place.DISPLACED
            if last_dead_end is not None and self._has_room(last_dead_end, clutter):
                as_near = norm(last_dead_end - target) < shortfall + _WORTH_MOVING + floor.cell
                if as_near and here[floor.nearest_free(last_dead_end[None])[0]]:
                    self._dead_end = last_dead_end
            end = floor.nearest_free(self._dead_end[None])[0]
        self.route = floor.route(start, end, last_route)

    def _has_room(self, place: Array, clutter: Clutter) -> bool:
        return bool(clutter.distance(place[None], self._berth)[0] >= self._berth - MARGIN)

    def _is_clear(self, position: Array, target: Array, clutter: Clutter) -> bool:
        if norm(target - position) < MARGIN:
            return True
        to_points = distance_to_segment(clutter.points, position, target)
        to_robots = distance_to_segment(clutter.robots, position, target) - clutter.radii
        return bool((to_points >= self._berth).all() and (to_robots >= self._berth).all())
