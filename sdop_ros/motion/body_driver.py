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
from sdop_ros.motion.base import Command
from sdop_ros.motion.beacon import HALTED, Beacon
from sdop_ros.motion.driver import Driver, DriverSetup, Place
from sdop_ros.motion.parking.arrival import Arrival
from sdop_ros.motion.parking.group import ParkingGroup
from sdop_ros.motion.planning.first_look import FirstLook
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
        self._by_map = setup.map and MapNavigation(
            setup, setup.map, self._local, self._parking_reach
        )
        self._first_look = setup.look_at and FirstLook(setup.look_at)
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
        goal = self._next_goal(now, own.position, goal, driving)
        self._goal = self._navigator.reachable(now, own.position, goal, driving)
        obstacles = partial(self._around_the_goal, now, self._goal, driving)
        slot = self._group.slot(now, own._replace(goal=self._goal), driving, obstacles)
        destination = self._navigator.destination(now, own.position, slot, driving)
        if self._has_arrived(now, own.position, destination, driving):
            self._navigator.progress_checker.reset()
            waypoint = None
        else:
            waypoint = self._navigator.waypoint(now, own.position, destination, driving)
        self.place = self._place()
        if self._first_look and self.place is not Place.AWAY:
            # It has come as near to its search area as it can.
            self._first_look, self.place = None, Place.AWAY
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
            self._by_map.see(now, self.frame, scan)
        if self._first_look and not self._halted and not self._on_map_route:
            center = self.frame.inverse().transform(self._first_look.area.center)
            self._first_look = None if self._first_look.is_over(scan, center) else self._first_look
        if self._goal is not None and now - self._landmarks_at >= _LANDMARKS_EVERY:
            within = self._parking_reach + _LANDMARKS_BEYOND
            self._landmarks, self._landmarks_at = self._local.map.landmarks(self._goal, within), now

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

    def _next_goal(
        self, now: float, position: Array, goal: Array, driving: Mapping[int, Beacon]
    ) -> Array:
        """The estimate, unless a first look or the map asks for another. A map also routes."""
        by_map, frame = self._by_map, self.frame
        if self._first_look:
            goal = frame.inverse().transform(self._first_look.area.center)
        elif by_map:
            goal = by_map.meeting_place(now, frame, position, goal, driving)
        if by_map:
            stalled = self._navigator.progress_checker.stalls > 0
            route = by_map.route(now, frame, position, goal, driving, stalled=stalled)
            self._navigator.follow(route)
            self._on_map_route = route is not None
        return goal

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
        return Beacon(leader, position, velocity, goal, self._group.plan, self._landmarks, stuck)

    def _is_listening(self, now: float) -> bool:
        """A robot that has just started gives the others a moment to say where they are."""
        if self._listen_until is None:
            moment = max(_LISTEN_FIRST, _LISTEN_PERIODS * self.setup.period)
            self._listen_until = now + self.setup.delay + moment
        return now < self._listen_until and bool(self._others.missing(now))

    def _around_the_goal(
        self, now: float, goal: Array, driving: Collection[int], landmarks: Array
    ) -> Obstacles:
        """Among the slots only well-seen landmarks count. Further out the whole map will do."""
        points = self._local.map.points
        further = points[np.linalg.norm(points - goal, axis=1) > self._parking_reach]
        return self._local.obstacles(now, np.concatenate([landmarks, further]), driving)

    def _place(self) -> Place:
        if not self._arrival_check.parked:
            return Place.BLOCKED if self._navigator.progress_checker.blocked else Place.AWAY
        displaced = self._group.displaced or (self._by_map and self._by_map.displaced)
        if self._navigator.outcome is Place.PARKED and displaced:
            return Place.DISPLACED
        return self._navigator.outcome
