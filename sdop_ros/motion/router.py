"""Finding a way around things that do not move, or finding that there is none."""

import math
from collections.abc import Callable

import numpy as np

from sdop_ros.geometry import Array, norm
from sdop_ros.motion.detour import MARGIN
from sdop_ros.motion.driver import Place
from sdop_ros.motion.floor import Clutter, Floor

_REPLAN_EVERY = 1.0  # s
_REPLAN_AT_A_DEAD_END = 2.0  # s
_SLOT_MOVED = 0.25  # m
_BORDER = 0.8  # m, beyond the berth
_LOOK_AHEAD = 0.35  # m
_WORTH_MOVING = 0.1  # m
# A robot that must stop further than this from its slot is shut out, not just displaced.
_NEAR_ENOUGH = 1.0  # m


def distance_to_segment(points: Array, start: Array, end: Array) -> Array:
    along, offsets = end - start, points - start
    shares = np.clip(offsets @ along / max(float(along @ along), 1e-18), 0.0, 1.0)
    distances: Array = np.linalg.norm(offsets - shares[:, None] * along, axis=1)
    return distances


class Router:
    """Goes straight where it can, and otherwise plans on a grid about once a second."""

    def __init__(self, radius: float, clearance: float) -> None:
        self.outcome = Place.PARKED
        """What the robot will be once it is at its destination."""
        self._radius = radius
        self._berth = radius + clearance + MARGIN
        self._route: Array | None = None
        self._dead_end: Array | None = None
        self._slot: Array | None = None
        self._due = -math.inf

    def destination(
        self, now: float, position: Array, slot: Array, clutter: Callable[[], Clutter]
    ) -> Array:
        """The slot, or the nearest place to it that the robot can reach."""
        moved = self._slot is None or norm(slot - self._slot) > _SLOT_MOVED
        if len(slot) == 2 and (moved or now >= self._due):
            self._plan(position, slot, clutter())
            wait = _REPLAN_EVERY if self._dead_end is None else _REPLAN_AT_A_DEAD_END
            self._slot, self._due = slot, now + wait
        return slot if self._dead_end is None else self._dead_end

    def waypoint(self, position: Array, destination: Array) -> tuple[Array, float]:
        """The point to head for, and how far the robot can go on before it has to stop."""
        if self._route is not None:
            distances = np.hypot(*(self._route - position).T)
            passed = int(distances.argmin())
            beyond = distances[passed:] > _LOOK_AHEAD + self._radius
            if beyond.any():
                index = passed + int(beyond.argmax())
                return self._route[index], float(distances[index])
        return destination, norm(destination - position)

    def _plan(self, position: Array, slot: Array, clutter: Clutter) -> None:
        dead_end, outcome = self._dead_end, self.outcome
        self._route, self._dead_end, self.outcome = None, None, Place.PARKED
        if self._is_clear(position, slot, clutter):
            return
        ends = np.array([position, slot])
        slot_is_free = clutter.distance(slot[None], self._berth)[0] >= self._berth - MARGIN / 2.0
        for places in (ends, np.concatenate([ends, clutter.points, clutter.robots])):
            floor = Floor(clutter, self._berth, places, self._berth + _BORDER)
            start, end = floor.nearest_free(ends)
            if floor.rooms[start] == floor.rooms[end]:
                break
        here, there = floor.rooms == floor.rooms[start], floor.rooms == floor.rooms[end]
        if not (slot_is_free and here[end]):
            distances = np.where(here, np.hypot(*(floor.centers - slot).T), np.inf)
            end = distances.argmin()
            shut_out = distances[end] > _NEAR_ENOUGH + self._berth or there.sum() > here.sum()
            self.outcome = Place.BLOCKED if shut_out else Place.DISPLACED
            self._dead_end = floor.centers[end]
            if dead_end is not None and self._will_do(dead_end, slot, clutter, floor.cell):
                self._dead_end, self.outcome = dead_end, self.outcome if shut_out else outcome
                end = floor.nearest_free(dead_end[None])[0]
        self._route = floor.route(int(start), int(end))

    def _will_do(self, old: Array, slot: Array, clutter: Clutter, cell: float) -> bool:
        """Whether the last dead end is still safe, and about as near the slot as the new one."""
        assert self._dead_end is not None
        safe = clutter.distance(old[None], self._berth)[0] >= self._berth - MARGIN
        return bool(safe and norm(old - slot) < norm(self._dead_end - slot) + _WORTH_MOVING + cell)

    def _is_clear(self, position: Array, slot: Array, clutter: Clutter) -> bool:
        if norm(slot - position) < 2.0 * MARGIN:
            return True
        to_points = distance_to_segment(clutter.points, position, slot)
        to_robots = distance_to_segment(clutter.robots, position, slot) - clutter.radii
        return bool((to_points >= self._berth).all() and (to_robots >= self._berth).all())
