"""Long routes on a building's map, as the scans have corrected it. All is in the fleet's frame."""

import math

from sdop_ros.geometry import Array, norm
from sdop_ros.motion.avoidance.local_steering import MARGIN
from sdop_ros.motion.planning.costmap import Costmap
from sdop_ros.motion.planning.floor_plan import FloorPlan, route_between
from sdop_ros.motion.planning.occupancy_grid import Obstacles
from sdop_ros.motion.planning.path_following import length, progress

_GOAL_MOVED = 0.5  # m
_OFF_ROUTE = 0.7  # m
_RETRY_EVERY = 5.0  # s


class GlobalPlanner:
    """It leads to within `near` metres of driving of the goal. The scan planner does the rest."""

    def __init__(self, plan: FloorPlan, costmap: Costmap, near: float) -> None:
        self._plan, self._costmap, self._near = plan, costmap, near
        self._route: Array | None = None
        self._goal: Array | None = None
        self._planned_at = -math.inf
        self._openings = 0
        self._is_near = self._is_shut = False

    def route(
        self, now: float, position: Array, goal: Array, robots: Obstacles, *, stalled: bool
    ) -> Array | None:
        """The rest of the way, or None near the goal and where the map shows no way."""
        if self._needs_planning(now, position, goal, robots, stalled=stalled):
            self._replan(now, position, goal, robots)
        if self._route is not None:
            self._route = self._route[progress(self._route, position) :]
            if length(self._route) < self._near:
                self._route, self._is_near = None, True
        return self._route

    def _needs_planning(
        self, now: float, position: Array, goal: Array, robots: Obstacles, *, stalled: bool
    ) -> bool:
        if self._goal is None or norm(goal - self._goal) > _GOAL_MOVED:
            return True
        if self._is_near:
            return norm(goal - position) > self._near + _OFF_ROUTE
        may_retry = now - self._planned_at >= _RETRY_EVERY
        if self._route is None or self._is_shut:
            return may_retry
        rest = self._route[progress(self._route, position) :]
        # A route is kept with less room than it was planned with, so that noise does not end it.
        needed = self._plan.inflation - 2.0 * MARGIN
        ahead = robots.with_points(self._costmap.within(position, self._costmap.sight))
        return (
            (may_retry and (stalled or self._costmap.openings > self._openings))
            or norm(rest[0] - position) > _OFF_ROUTE
            or bool(ahead.distance(rest, needed).min() < needed)
        )

    def _replan(self, now: float, position: Array, goal: Array, robots: Obstacles) -> None:
        plan, last = self._plan, self._route
        everything = robots.with_points(self._costmap.points)
        self._route = route_between(plan.grid_among(everything), position, goal, last)
        self._is_shut = self._route is None
        if self._is_shut:
            # What shuts the only way may be someone in a doorway, so the robot waits there.
            self._route = route_between(plan.grid_among(plan.walls), position, goal, last)
        self._goal, self._planned_at = goal, now
        self._is_near, self._openings = False, self._costmap.openings
