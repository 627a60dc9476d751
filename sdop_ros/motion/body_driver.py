"""Driving a robot with a body: to its slot, around things, and then not at all."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from sdop_ros.diagnosis import Diagnosis
from sdop_ros.geometry import Array, Ball, Pose, norm, rotate
from sdop_ros.motion.base import Command
from sdop_ros.motion.beacon import HALTED, Beacon
from sdop_ros.motion.driver import Driver, DriverSetup, Place
from sdop_ros.motion.floor import Clutter
from sdop_ros.motion.glance import Glance
from sdop_ros.motion.navigator import Navigator
from sdop_ros.motion.party import Party
from sdop_ros.motion.smoother import Smoother
from sdop_ros.motion.standstill import Standstill
from sdop_ros.motion.steering import Steering
from sdop_ros.motion.surroundings import Surroundings

DISPLACED = "the meeting point is in or against an obstacle, so it parked as near as is safe"
BLOCKED = "it cannot get through to the meeting point, and keeps trying"
TOUCHING = "something is too close for the scanner to measure, so it stands still"

# Without any limit, no allowance for late news of another robot would be enough.
_CRUISING_SPEED = 2.0  # m/s
_LISTEN_FIRST = 0.5  # s
_LISTEN_PERIODS = 5
_SURVEY_EVERY = 0.5  # s
_SURVEY_BEYOND = 0.8  # m


class BodyDriver(Driver):
    """Each period: the party gives a slot, the navigator a way, and the steering a command."""

    def __init__(self, setup: DriverSetup) -> None:
        if math.isinf(setup.base.max_speed):
            setup = replace(setup, base=replace(setup.base, max_speed=_CRUISING_SPEED))
        super().__init__(setup)
        self._steering = Steering(setup)
        self._around = Surroundings(setup, self._steering.reaction)
        self._peers = self._around.peers
        self._party = Party(setup, self._peers.rank)
        self._navigator = Navigator(setup, self._around, self._steering.reaction)
        self._parking_reach = self._party.width(len(setup.radii)) / 2.0 + 2.0 * setup.base.radius
        self._smoother = Smoother()
        self._standstill = Standstill(self._steering.precision)
        self._goal: Array | None = None
        self._halted = True
        self._landmarks: Array = np.empty((0, setup.dimension))
        self._surveyed_at = -math.inf
        self._listen_until: float | None = None
        self._now = -math.inf

    def drive(self, now: float, pose: Pose, goal: Array) -> Command:
        last_driven, self._now = self._now, now
        if self._is_listening(now):
            return self._steering.brake()
        if self._halted:
            self._peers.resume(now, since=last_driven)
            self._halted = False
        own, driving = self._own_beacon(now, pose), self._peers.driving(now)
        self._goal = self._navigator.reachable(now, own.position, goal, driving)
        clutter = partial(self._around_the_goal, now, self._goal, driving)
        slot = self._party.slot(now, own._replace(goal=self._goal), driving, clutter)
        destination = self._navigator.destination(now, own.position, slot, driving)
        there = self._standstill.holds(now, norm(destination - own.position), self._smoother.noise)
        if there:
            self._navigator.stall.reset()
            waypoint = None
        else:
            waypoint = self._navigator.waypoint(now, own.position, destination, driving)
        self.place = self._place()
        course = None if waypoint is None else self._around.course(now, own.position, waypoint)
        if course is None or self._around.touching:
            return self._steering.brake()
        return self._steering.follow(pose.yaw, course)

    def halt(self) -> None:
        self._halted = True
        self._steering.halt()
        self._navigator.stall.reset()

    def see(
        self,
        now: float,
        origin: Array,
        points: Array,
        *,
        too_close: bool,
        misses: Array | None = None,
    ) -> None:
        self._around.see(now, Glance(origin, points, misses), too_close=too_close)
        if self._goal is not None and now - self._surveyed_at >= _SURVEY_EVERY:
            within = self._parking_reach + _SURVEY_BEYOND
            self._landmarks, self._surveyed_at = self._around.map.landmarks(self._goal, within), now

    def beacon(self, now: float, pose: Pose) -> Array:
        return self._own_beacon(now, pose).to_table()

    def hear(self, now: float, sender: str, beacon: Array) -> bool:
        return self._peers.hear(now, sender, beacon)

    def others(self, now: float) -> Sequence[Ball]:
        return list(map(Ball, *self._around.discs(self._peers.crowd(now))))

    def diagnose(self) -> Diagnosis:
        warnings = (
            {Place.DISPLACED: DISPLACED, Place.BLOCKED: BLOCKED}.get(self.place),
            TOUCHING if self._around.touching else None,
        )
        values = {
            "parking leader": self._peers.names[self._party.leader],
            "no beacon from": " ".join(self._peers.missing(self._now)),
        }
        return Diagnosis(tuple(filter(None, warnings)), values)

    def _own_beacon(self, now: float, pose: Pose) -> Beacon:
        velocity = rotate(self._steering.command.linear, pose.yaw)
        position = self._smoother.position(now, pose, velocity)
        leader = HALTED if self._halted else self._party.leader
        goal = position if self._goal is None else self._goal
        jammed = self._navigator.stall.jammed
        return Beacon(leader, position, velocity, goal, self._party.plan, self._landmarks, jammed)

    def _is_listening(self, now: float) -> bool:
        """A robot that has just started gives the others a moment to say where they are."""
        if self._listen_until is None:
            moment = max(_LISTEN_FIRST, _LISTEN_PERIODS * self.setup.period)
            self._listen_until = now + self.setup.delay + moment
        return now < self._listen_until and bool(self._peers.missing(now))

    def _around_the_goal(
        self, now: float, goal: Array, driving: Collection[int], landmarks: Array
    ) -> Clutter:
        """Among the slots only well-seen landmarks count. Further out the whole map will do."""
        points = self._around.map.points
        further = points[np.linalg.norm(points - goal, axis=1) > self._parking_reach]
        return self._around.clutter(now, np.concatenate([landmarks, further]), driving)

    def _place(self) -> Place:
        if not self._standstill.parked:
            return Place.BLOCKED if self._navigator.stall.hopeless else Place.AWAY
        if self._navigator.outcome is Place.PARKED and self._party.displaced:
            return Place.DISPLACED
        return self._navigator.outcome
