"""Which way a robot heads next: along its route, or on a recovery from a deadlock."""

import math
from collections.abc import Mapping
from functools import partial

import numpy as np

from sdop_ros.geometry import Array, norm
from sdop_ros.motion.avoidance.local_planner import LocalPlanner
from sdop_ros.motion.avoidance.local_steering import MARGIN
from sdop_ros.motion.beacon import Beacon
from sdop_ros.motion.driver import DriverSetup, Place
from sdop_ros.motion.planning.deadlock_recovery import Recovery, drive_around, pull_aside
from sdop_ros.motion.planning.occupancy_grid import Obstacles
from sdop_ros.motion.planning.path_following import length, next_leg
from sdop_ros.motion.planning.path_planner import PathPlanner
from sdop_ros.motion.planning.progress_checker import ProgressChecker

_NEIGHBOURLY = 0.6  # m between bodies
_SHALLOW = 0.7  # m
_AT_WAITING_PLACE = 0.05  # m
_REJOIN = 1.0  # m
_RECOVERY_SPEED = 0.4  # of the top speed
_STALLS_BEFORE_ANYONE_YIELDS = 3


class Navigator:
    def __init__(self, setup: DriverSetup, local: LocalPlanner, reaction: float) -> None:
        self.progress_checker = ProgressChecker(reaction, setup.base.max_speed)
        self._setup = setup
        self._local = local
        self._inflation = setup.base.radius + setup.clearance
        self._to_goal, self._to_slot = PathPlanner(self._inflation), PathPlanner(self._inflation)
        self._goal_outcome = Place.PARKED
        self._recovery: Recovery | None = None
        self._recovery_ends = -math.inf
        self._stalls_tried = 0
        self._map_route: Array | None = None
        self._rejoin_at: Array | None = None

    def follow(self, map_route: Array | None) -> None:
        """Keep to a route from a map, in place of planning by the scans, until this is None."""
        if (map_route is None) != (self._map_route is None):
            self._to_goal, self._to_slot = (
                PathPlanner(self._inflation),
                PathPlanner(self._inflation),
            )
            self._goal_outcome, self._recovery, self._rejoin_at = Place.PARKED, None, None
        self._map_route = map_route

    @property
    def outcome(self) -> Place:
        """What the robot will be once it is at its destination."""
        outcomes = (self._goal_outcome, self._to_slot.outcome)
        return max(outcomes, key=(Place.PARKED, Place.DISPLACED, Place.BLOCKED).index)

    def reachable(
        self, now: float, position: Array, goal: Array, driving: Mapping[int, Beacon]
    ) -> Array:
        """The goal, or what stands in for it once the robot has found that it is out of reach."""
        if self.outcome is Place.PARKED:
            return goal
        stand_in = self._to_goal.destination(
            now, position, goal, partial(self._fixed, now, driving)
        )
        # The group can lay out its slots around anything that the goal is only just inside.
        shallow = self._to_goal.outcome is Place.DISPLACED and norm(stand_in - goal) < _SHALLOW
        self._goal_outcome = Place.PARKED if shallow else self._to_goal.outcome
        return goal if shallow else stand_in

    def destination(
        self, now: float, position: Array, slot: Array, driving: Mapping[int, Beacon]
    ) -> Array:
        """The slot, or the nearest place to it that the robot can reach."""
        if self._map_route is not None:
            return slot
        return self._to_slot.destination(now, position, slot, partial(self._fixed, now, driving))

    def waypoint(
        self, now: float, position: Array, destination: Array, driving: Mapping[int, Beacon]
    ) -> Array | None:
        """The point to head for, or None while the robot waits for another to pass."""
        radius = self._setup.base.radius
        route = self._to_slot.route if self._map_route is None else self._map_route
        leg = next_leg(route, position, destination, radius)
        self.progress_checker.watch(now, leg.remaining)
        if self._map_route is not None:
            # A recovery is planned by the scans, so it leads only to a point of the route near by.
            if not self._recovery or self._rejoin_at is None:
                self._rejoin_at = next_leg(route, position, destination, _REJOIN).waypoint
            destination = self._rejoin_at
        if self._recovery and self._is_over(self._recovery, now, position, destination, driving):
            self._recovery = None
        if (
            self.progress_checker.stalls > self._stalls_tried
            and not self._recovery
            and len(position) == 2
        ):
            self._start_recovery(now, position, destination, driving)
        self._stalls_tried = self.progress_checker.stalls
        if not self._recovery:
            return leg.waypoint
        end = self._recovery.route[-1]
        if norm(end - position) < _AT_WAITING_PLACE:
            return None
        return next_leg(self._recovery.route, position, end, radius).waypoint

    def _fixed(self, now: float, driving: Mapping[int, Beacon]) -> Obstacles:
        return self._local.obstacles(now, self._local.map.points, driving)

    def _is_over(
        self,
        recovery: Recovery,
        now: float,
        position: Array,
        destination: Array,
        driving: Mapping[int, Beacon],
    ) -> bool:
        if now > self._recovery_ends:
            return True
        if recovery.rival is None:
            end = recovery.route[-1]
            return (
                norm(end - position) < _AT_WAITING_PLACE
                or norm(end - destination) > self._inflation
            )
        rival = driving.get(recovery.rival)
        return rival is None or recovery.rival_has_passed(rival.position)

    def _start_recovery(
        self, now: float, position: Array, destination: Array, driving: Mapping[int, Beacon]
    ) -> None:
        radii, inflation = list(self._setup.radii.values()), self._inflation + MARGIN
        gaps = {
            r: norm(other.position - position) - radii[r] - inflation
            for r, other in driving.items()
        }
        near = [rank for rank, gap in gaps.items() if gap < _NEIGHBOURLY]
        # Later robots in the scenario's order act first, so that two do not mirror each other.
        if self.progress_checker.stalls < _STALLS_BEFORE_ANYONE_YIELDS:
            near = [rank for rank in near if rank < self._local.others.rank]
        if not near:
            return
        everything, rival = self._fixed(now, {}), min(near, key=gaps.__getitem__)
        its_goal = driving[rival].goal if self._map_route is None else destination
        trip = np.array([driving[rival].position, its_goal])
        self._recovery = drive_around(everything, inflation, position, destination) or pull_aside(
            self._fixed(now, driving),
            everything,
            inflation,
            position,
            rival,
            trip,
            inflation + radii[rival],
        )
        if self._recovery:
            drive = length(self._recovery.route) / (_RECOVERY_SPEED * self._setup.base.max_speed)
            self._recovery_ends = now + self.progress_checker.patience + drive
