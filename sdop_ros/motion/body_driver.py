"""Driving a robot with a body: to its slot, around things, and then not at all."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from sdop_ros.diagnosis import Diagnosis
from sdop_ros.geometry import Array, Ball, Pose, norm, rotate
from sdop_ros.laser import RangeModel
from sdop_ros.laser.cleaning import CleanScan
from sdop_ros.motion.avoidance.local_planner import LocalPlanner
from sdop_ros.motion.avoidance.local_steering import MARGIN
from sdop_ros.motion.base import Command
from sdop_ros.motion.beacon import HALTED, Beacon
from sdop_ros.motion.driver import IN_PLACE, Driver, DriverSetup, Place, unknown_cost
from sdop_ros.motion.parking.arrival import Arrival
from sdop_ros.motion.parking.barriers import barriers
from sdop_ros.motion.parking.group import ParkingGroup, Surroundings
from sdop_ros.motion.planning.look_first import LookFirst
from sdop_ros.motion.planning.map_navigation import MapNavigation
from sdop_ros.motion.planning.navigator import Navigator
from sdop_ros.motion.planning.occupancy_grid import Obstacles
from sdop_ros.motion.position_filter import PositionFilter
from sdop_ros.motion.velocity_control import VelocityControl

DISPLACED = "the meeting point is in or against an obstacle, so it parked as near as is safe"
BLOCKED = "it cannot get through to the meeting point, and keeps trying"
TOUCHING = "something is too close for the scanner to measure, so it stands still"

# Without any limit, no allowance for late news of another robot would be enough.
_CRUISING_SPEED = 2.0  # m/s
_LISTEN_FIRST = 0.5  # s
_LISTEN_PERIODS = 5
_LANDMARKS_EVERY = 0.5  # s
_LANDMARKS_BEYOND = 0.8  # m


class BodyDriver(Driver):
    """Each period: the group gives a slot, the navigator a way, and velocity control a command."""

    def __init__(self, setup: DriverSetup) -> None:
        if math.isinf(setup.base.max_speed):
            setup = replace(setup, base=replace(setup.base, max_speed=_CRUISING_SPEED))
        super().__init__(setup)
        self._control = VelocityControl(setup)
        self._local = LocalPlanner(setup, self._control.reaction)
        self._others = self._local.others
        self._group = ParkingGroup(setup, self._others.rank)
        self._navigator = Navigator(setup, self._local, self._control.reaction)
        self._parking_reach = self._group.width(len(setup.radii)) / 2.0 + 2.0 * setup.base.radius
        self._by_map = (
            MapNavigation(setup, self._local, self._parking_reach) if setup.dimension == 2 else None
        )
        self._look_first = setup.look_at and LookFirst(setup.look_at)
        self._on_map_route = False
        self._position_filter = PositionFilter()
        self._arrival_check = Arrival(self._control.precision)
        self._goal: Array | None = None
        self._halted = True
        self._has_scanned = False
        self._landmarks: Array = np.empty((0, setup.dimension))
        self._landmarks_at = -math.inf
        self._listen_until: float | None = None
        self._now = -math.inf

    def drive(self, now: float, pose: Pose, goal: Array) -> Command:
        last_driven, self._now = self._now, now
        self._others.margins, self._group.wanted_margin, _ = self.allowances
        if self._is_listening(now):
            return self._control.brake()
        if self._halted:
            self._others.resume(now, since=last_driven)
            self._halted = False
        own, driving = self._own_beacon(now, pose), self._others.driving(now)
        slot = self._slot(now, own, goal, driving)
        self._follow_the_map(now, own.position, slot, driving)
        destination = self._navigator.destination(now, own.position, slot, driving)
        if self._has_arrived(now, own.position, destination, driving):
            self._navigator.progress_checker.reset()
            waypoint = None
        else:
            waypoint = self._navigator.waypoint(now, own.position, destination, driving)
        self.place = self._place()
        if self._look_first and self.place is not Place.AWAY:
            # It has come as near to its search area as it can.
            self._look_first, self.place = None, Place.AWAY
        course = None if waypoint is None else self._local.course(now, own.position, waypoint)
        if course is None or self._local.touching:
            return self._control.brake()
        return self._control.follow(pose.yaw, course, self.speed_limit)

    def halt(self) -> None:
        self._halted = True
        self._control.halt()
        self._navigator.progress_checker.reset()

    def see(
        self,
        now: float,
        origin: Array,
        points: Array,
        *,
        too_close: bool,
        misses: Array | None = None,
        range_model: RangeModel = RangeModel(),
        suspects: Sequence[Ball] = (),
    ) -> None:
        self._local.suspects, self._has_scanned = suspects, True
        scan = CleanScan(origin, points, misses, range_model)
        self._local.see(now, scan, too_close=too_close, distant=self.distant_bodies)
        if self._by_map and not self._halted:
            self._by_map.frame = self.frame
            self._by_map.see(now, scan)
        if self._look_first and not self._halted and not self._on_map_route:
            center = self.frame.inverse().transform(self._look_first.area.center)
            self._look_first = None if self._look_first.is_over(scan, center) else self._look_first
        if self._goal is not None and now - self._landmarks_at >= _LANDMARKS_EVERY:
            self._landmarks = self._landmarks_round(now, self._goal, origin)
            self._landmarks_at = now

    def beacon(self, now: float, pose: Pose) -> Array:
        return self._own_beacon(now, pose).to_table()

    def hear(self, now: float, sender: str, beacon: Array) -> bool:
        return self._others.hear(now, sender, beacon)

    def set_aside(self, name: str) -> None:
        self._others.set_aside(name)

    def others(self, now: float) -> Sequence[Ball]:
        return list(map(Ball, *self._local.discs(self._others.states(now))))

    def diagnose(self) -> Diagnosis:
        warnings = (
            {Place.DISPLACED: DISPLACED, Place.BLOCKED: BLOCKED}.get(self.place),
            TOUCHING if self._local.touching else None,
        )
        values = {
            "parking leader": self._others.names[self._group.leader],
            "no beacon from": " ".join(self._others.missing(self._now)),
        }
        return Diagnosis(tuple(filter(None, warnings)), values)

    def _slot(self, now: float, own: Beacon, goal: Array, driving: Mapping[int, Beacon]) -> Array:
        """At the estimate, or at the search area for a robot that has yet to look there."""
        if self._look_first:
            goal = self.frame.inverse().transform(self._look_first.area.center)
        self._goal = goal
        surroundings = Surroundings(
            partial(self._meeting_place, now), partial(self._obstacles_round, now, driving)
        )
        slot = self._group.slot(now, own._replace(goal=goal), driving, surroundings)
        self._navigator.displaced_with = self._group.displaced_ranks
        return slot

    def _meeting_place(
        self, now: float, goal: Array, members: Mapping[int, Beacon]
    ) -> Array | None:
        if self._by_map is None:
            return None
        self._by_map.frame, parked = self.frame, partial(self._group.has_gathered, members)
        mean_cost = unknown_cost if self._look_first else self.mean_cost
        return self._by_map.meeting_place(now, goal, members, mean_cost, parked=parked)

    def _follow_the_map(
        self, now: float, position: Array, slot: Array, driving: Mapping[int, Beacon]
    ) -> None:
        if self._by_map:
            self._by_map.frame, stalled = self.frame, self._navigator.progress_checker.stalls > 0
            route = self._by_map.route(now, position, slot, driving, stalled=stalled)
            self._navigator.follow(route)
            self._on_map_route = route is not None

    def _has_arrived(
        self, now: float, position: Array, destination: Array, driving: Mapping[int, Beacon]
    ) -> bool:
        distance, mean_miss = norm(destination - position), None
        if self._has_scanned or self._group.wanted_margin:
            standing = self._arrival_check.standing
            mean_miss = self._group.mean_miss(position, driving) if standing else 0.0
        noise = max(self._position_filter.noise, self.allowances.wander)
        return self._arrival_check.holds(now, distance, noise, mean_miss)

    def _own_beacon(self, now: float, pose: Pose) -> Beacon:
        velocity = rotate(self._control.command.linear, pose.yaw)
        position = self._position_filter.position(now, pose, velocity)
        leader = HALTED if self._halted else self._group.leader
        goal = position if self._goal is None else self._goal
        stuck = self._navigator.progress_checker.stuck
        shut_out, plan = self._navigator.outcome is Place.BLOCKED, self._group.plan
        return Beacon(leader, position, velocity, goal, plan, self._landmarks, stuck, shut_out)

    def _landmarks_round(self, now: float, goal: Array, position: Array) -> Array:
        """A robot without a map also tells its leader what it finds on a search for the way."""
        seen, place = self._local.map, self._group.displaced_to
        center = goal if place is None else place
        landmarks = seen.landmarks(center, self._parking_reach + _LANDMARKS_BEYOND)
        if self.setup.map or self.place in IN_PLACE or not self._navigator.is_searching:
            return landmarks
        outline = seen.outline(now, position)
        told = np.linalg.norm(outline - center, axis=1) > self._parking_reach
        if not told.all():
            # Among the slots a rough point is worth telling only if it closes a gap in a wall.
            walls = barriers(seen.latest, self.setup.base.radius + self.setup.clearance)
            told |= Obstacles.of(walls).distance(outline, MARGIN) < MARGIN
        return np.concatenate([landmarks, outline[told]])

    def _is_listening(self, now: float) -> bool:
        """A robot that has just started gives the others a moment to say where they are."""
        if self._listen_until is None:
            moment = max(_LISTEN_FIRST, _LISTEN_PERIODS * self.setup.period)
            self._listen_until = now + self.setup.delay + moment
        return now < self._listen_until and bool(self._others.missing(now))

    def _obstacles_round(
        self, now: float, driving: Collection[int], center: Array, landmarks: Array
    ) -> Obstacles:
        """Among the slots well-seen landmarks count first. Further out the whole map will do."""
        points = self._local.map.points
        further = points[np.linalg.norm(points - center, axis=1) > self._parking_reach]
        points = np.concatenate([landmarks, further])
        if self._by_map:
            within = 2.0 * (self._parking_reach + _LANDMARKS_BEYOND)
            points = np.concatenate([points, self._by_map.unseen_walls(center, within, points)])
        return self._local.obstacles(now, points, driving)

    def _place(self) -> Place:
        if not self._arrival_check.parked:
            return Place.BLOCKED if self._navigator.progress_checker.blocked else Place.AWAY
        if self._navigator.outcome is Place.PARKED and self._group.displaced:
            return Place.DISPLACED
        return self._navigator.outcome
