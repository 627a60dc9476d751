"""What a driver takes from its map of the building: the place to meet at, and the way there.

The driver works in the robot's local frame, and the costmap is in the fleet's. This leads between
them. A robot that was given no map starts with an empty costmap, and plans by its scans alone.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from sdop_ros.geometry import Array, Pose, norm
from sdop_ros.laser.cleaning import CleanScan
from sdop_ros.motion.avoidance.local_planner import LocalPlanner
from sdop_ros.motion.beacon import Beacon
from sdop_ros.motion.driver import DriverSetup, MeanCost
from sdop_ros.motion.parking.meeting_place import MeetingPlace, needs_of
from sdop_ros.motion.planning.costmap import Costmap
from sdop_ros.motion.planning.floor_plan import floor_plan
from sdop_ros.motion.planning.global_planner import GlobalPlanner
from sdop_ros.motion.planning.occupancy_grid import Obstacles

_UPDATE_EVERY = 0.5  # s
_REVIEW_EVERY = 2.0  # s
_REVIEW_ON_THE_WAY = 8.0  # s, even without news
_OPTIMUM_MOVED = 0.1  # m
_BEYOND_PARKING = 1.0  # m
_SEEN_WITHIN = 0.25  # m


class _Situation(NamedTuple):
    time: float
    optimum: Array
    members: tuple[int, ...]
    changes: int
    openings: int


class MapNavigation:
    """Every argument and result is in the local frame, whose pose on the map is `frame`."""

    def __init__(self, setup: DriverSetup, local: LocalPlanner, parking_reach: float) -> None:
        self.frame = Pose(np.zeros(2))
        self._setup, self._local = setup, local
        self._radii = list(setup.radii.values())
        plan = setup.map and floor_plan(setup.map, setup.base.radius + setup.clearance)
        self._costmap = Costmap(plan.walls.points if plan else np.empty((0, 2)))
        self._planner = plan and GlobalPlanner(plan, self._costmap, parking_reach + _BEYOND_PARKING)
        self._meeting = MeetingPlace(
            floor_plan(setup.map, max(self._radii) + setup.clearance) if setup.map else None
        )
        self._route: Array | None = None
        self._position: Array | None = None
        self._longest_step = setup.base.max_speed * (_UPDATE_EVERY + setup.period)
        self._route_due = self._scan_due = self._members_due = -math.inf
        self._reviewed: _Situation | None = None

    def see(self, now: float, scan: CleanScan) -> None:
        if now < self._scan_due:
            return
        self._scan_due, frame, back = now + _UPDATE_EVERY, self.frame, self.frame.inverse()
        origin, returns = frame.transform(scan.origin), frame.transform(self._local.map.latest)
        self._costmap.clear(
            origin, scan.sight, returns, lambda at: scan.sees_past(back.transform(at))
        )
        self._costmap.mark(now, returns, scan.scatter(np.hypot(*(returns - origin).T)) / 2.0)
        self._meeting.visit(origin[None])

    def meeting_place(
        self,
        now: float,
        optimum: Array,
        members: Mapping[int, Beacon],
        mean_cost: MeanCost,
        *,
        parked: Callable[[], bool],
    ) -> Array | None:
        """Where the `members` of this robot's group are to meet, or None for the optimum."""
        if now >= self._members_due:
            self._members_due = now + _UPDATE_EVERY
            self._lead(now, self.frame.transform(optimum), members, mean_cost, parked=parked())
        place = self._meeting.place
        return None if place is None else self.frame.inverse().transform(place)

    def unseen_walls(self, center: Array, radius: float, seen: Array) -> Array:
        """What the costmap holds round a meeting place, other than what is among the `seen`."""
        if self._planner is None and self._meeting.place is None:
            return seen[:0]
        points = self._costmap.within(self.frame.transform(center), radius)
        points = self.frame.inverse().transform(points)
        return points[Obstacles.of(seen).distance(points, _SEEN_WITHIN) >= _SEEN_WITHIN]

    def route(
        self,
        now: float,
        position: Array,
        goal: Array,
        driving: Mapping[int, Beacon],
        *,
        stalled: bool,
    ) -> Array | None:
        """None without a map, near the goal, and where the map shows no way."""
        if self._planner and now >= self._route_due:
            frame, still = self.frame, self._local.obstacles(now, np.empty((0, 2)), driving)
            robots = Obstacles(still.points, frame.transform(still.robots), still.radii)
            ends = frame.transform(position), frame.transform(goal)
            route = self._planner.route(now, *ends, robots, stalled=stalled)
            self._route = None if route is None else frame.inverse().transform(route)
            self._route_due = now + _UPDATE_EVERY
        return self._route

    def _lead(
        self,
        now: float,
        optimum: Array,
        members: Mapping[int, Beacon],
        mean_cost: MeanCost,
        *,
        parked: bool,
    ) -> None:
        """`optimum` is in the fleet's frame."""
        frame, costmap, rank = self.frame, self._costmap, self._local.others.rank
        robots = frame.transform(np.array([member.position for member in members.values()]))
        if self._planner is None and not parked:
            told = [member.landmarks for other, member in members.items() if other != rank]
            costmap.mark(now, frame.transform(np.concatenate([robots[:0], *told])))
            last, self._position = self._position, members[rank].position
            driven = 0.0 if last is None else min(norm(self._position - last), self._longest_step)
            self._meeting.visit(robots)
            self._meeting.note_search(optimum, robots, costmap.sight, driven)
        situation = _Situation(now, optimum, tuple(members), costmap.changes, costmap.openings)
        if self._reviewed is None or _is_review_due(self._reviewed, situation, parked=parked):
            needs = needs_of([self._radii[other] for other in members], self._setup.clearance)
            self._meeting.review(optimum, robots, costmap.points, needs, mean_cost)
            self._reviewed = situation


def _is_review_due(then: _Situation, now: _Situation, *, parked: bool) -> bool:
    """A parked group stays until its optimum or its members change, or something in sight goes."""
    waited, moved = now.time - then.time, norm(now.optimum - then.optimum) > _OPTIMUM_MOVED
    if moved or now.members != then.members or now.openings != then.openings:
        return waited >= _REVIEW_EVERY
    return not parked and waited >= (
        _REVIEW_EVERY if now.changes != then.changes else _REVIEW_ON_THE_WAY
    )
