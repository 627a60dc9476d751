"""Long routes on a building's map, corrected by the scans. All is in the fleet's frame.

As in a costmap, a scan adds what the map lacks and clears the walls that it sees through.
"""

import math
from collections.abc import Callable

import numpy as np

from sdop_ros.geometry import Array, norm
from sdop_ros.geometry.vectors import Mask
from sdop_ros.motion.planning.floor_plan import FloorPlan, route_between
from sdop_ros.motion.planning.occupancy_grid import Obstacles
from sdop_ros.motion.planning.path_following import length, progress

# A wall is cleared from nearer and for less long than returns are kept, so that a wall which is
# only a little off its place on the map never leaves a gap.
_MARKING_RANGE, _CLEARING_RANGE = 2.0, 1.5  # m
_MARKS_LAST, _CLEARING_LASTS = 120.0, 100.0  # s
_SAME_WALL = 0.3  # m
_GOAL_MOVED = 0.5  # m
_OFF_ROUTE = 0.7  # m
_NOISE = 0.04  # m
_RETRY_EVERY = 5.0  # s


class MapPlanner:
    """It leads to within `near` metres of driving of the goal. From there the scans will do."""

    def __init__(self, plan: FloorPlan, near: float) -> None:
        self._plan, self._near = plan, near
        self._marks: Array = np.empty((0, 2))
        self._marked_at: Array = np.empty(0)
        self._cleared_at = np.full(len(plan.walls.points), -math.inf)
        self._route: Array | None = None
        self._goal: Array | None = None
        self._planned_at = -math.inf
        self._is_near = self._has_opened = False

    def see(
        self, now: float, position: Array, points: Array, sees_past: Callable[[Array], Mask]
    ) -> None:
        """Take the `points` on what the scans have shown, and what the last one saw through."""
        new = points[_within(points, position, _MARKING_RANGE)]
        kept = ~_within(self._marks, position, _MARKING_RANGE)
        kept &= now - self._marked_at < _MARKS_LAST
        self._marks = np.concatenate([new, self._marks[kept]])
        self._marked_at = np.concatenate([np.full(len(new), now), self._marked_at[kept]])

        walls = self._plan.walls.points
        near = np.flatnonzero(_within(walls, position, _CLEARING_RANGE))
        gone = near[sees_past(walls[near])]
        if len(news := walls[gone[now - self._cleared_at[gone] > _CLEARING_LASTS]]):
            gaps = Obstacles(new, np.empty((0, 2)), np.empty(0)).distance(news, _SAME_WALL)
            self._has_opened |= bool(gaps.max() >= _SAME_WALL)
        self._cleared_at[gone] = now

    def route(
        self, now: float, position: Array, goal: Array, robots: Obstacles, *, stalled: bool
    ) -> Array | None:
        """The rest of the way, or None near the goal and where the map shows no way."""
        seen = Obstacles(self._marks, robots.robots, robots.radii)
        if self._needs_planning(now, position, goal, seen, stalled=stalled):
            self._replan(now, position, goal, seen)
        if self._route is not None:
            self._route = self._route[progress(self._route, position) :]
            if length(self._route) < self._near:
                self._route, self._is_near = None, True
        return self._route

    def _needs_planning(
        self, now: float, position: Array, goal: Array, seen: Obstacles, *, stalled: bool
    ) -> bool:
        if self._goal is None or norm(goal - self._goal) > _GOAL_MOVED:
            return True
        if self._is_near:
            return norm(goal - position) > self._near + _OFF_ROUTE
        may_retry = now - self._planned_at >= _RETRY_EVERY
        if self._route is None:
            return may_retry
        rest, needed = self._route[progress(self._route, position) :], self._plan.inflation - _NOISE
        return (
            (may_retry and (stalled or self._has_opened))
            or norm(rest[0] - position) > _OFF_ROUTE
            or bool(seen.distance(rest, needed).min() < needed)
        )

    def _replan(self, now: float, position: Array, goal: Array, seen: Obstacles) -> None:
        plan, last = self._plan, self._route
        walls = plan.walls.points[now - self._cleared_at > _CLEARING_LASTS]
        everything = Obstacles(np.concatenate([walls, seen.points]), seen.robots, seen.radii)
        self._route = route_between(plan.grid_among(everything), position, goal, last)
        if self._route is None:
            # What shuts the only way may be someone in a doorway, so the robot waits there.
            self._route = route_between(plan.grid_among(plan.walls), position, goal, last)
        self._goal, self._planned_at = goal, now
        self._is_near = self._has_opened = False


def _within(points: Array, center: Array, radius: float) -> Mask:
    inside: Mask = np.hypot(*(points - center).T) < radius
    return inside
