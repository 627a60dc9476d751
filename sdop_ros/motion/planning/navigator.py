"""Which way a robot heads next: along its route, or on a recovery from a deadlock."""

import math
from collections.abc import Collection, Mapping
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
from sdop_ros.motion.planning.progress_checker import ProgressChecker
from sdop_ros.motion.planning.scan_planner import ScanPlanner

_NEIGHBOURLY = 0.6  # m between bodies
_AT_WAITING_PLACE = 0.05  # m
_REJOIN = 1.0  # m
_RECOVERY_SPEED = 0.4  # of the top speed
_STALLS_BEFORE_ANYONE_YIELDS = 3


class Navigator:
    def __init__(self, setup: DriverSetup, local: LocalPlanner, reaction: float) -> None:
        self.progress_checker = ProgressChecker(reaction, setup.base.max_speed)
        self.displaced_with: Collection[int] = ()
        """The robots that meet with this one at another place than their goal."""
        self._setup = setup
        self._local = local
        self._inflation = setup.base.radius + setup.clearance
        self._to_slot = ScanPlanner(self._inflation)
        self._recovery: Recovery | None = None
        self._recovery_ends = -math.inf
        self._stalls_tried = 0
        self._map_route: Array | None = None
        self._rejoin_at: Array | None = None

    def follow(self, map_route: Array | None) -> None:
        """Keep to a route from a map, in place of planning by the scans, until this is None."""
        if (map_route is None) != (self._map_route is None):
            self._to_slot = ScanPlanner(self._inflation)
            self._recovery, self._rejoin_at = None, None
        self._map_route = map_route

    @property
    def outcome(self) -> Place:
        """What the robot will be once it is at its destination."""
        return self._to_slot.outcome

    @property
    def is_searching(self) -> bool:
        """Whether its scans alone lead it round something."""
        return self._map_route is None and self._to_slot.route is not None

    def destination(
        self, now: float, position: Array, slot: Array, driving: Mapping[int, Beacon]
    ) -> Array:
        """The slot, or the nearest place to it that the robot can reach."""
        if self._map_route is not None:
            return slot
        return self._to_slot.destination(
            now, position, slot, partial(self._in_the_way, now, driving), driving.values()
        )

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

    def _in_the_way(self, now: float, driving: Mapping[int, Beacon]) -> Obstacles:
        """Robots that are shut out wait at the same spot, so the later ones keep off it."""
        rank = self._local.others.rank
        return self._fixed(now, {r: b for r, b in driving.items() if r > rank or not b.shut_out})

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
        its_goal = driving[rival].goal
        if self._map_route is not None or rival in self.displaced_with:
            its_goal = destination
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
