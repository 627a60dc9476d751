"""From a direction and a distance to a command that the base can follow and that is safe."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from sdop_ros.geometry import Array, norm, rotate, wrap_angle
from sdop_ros.motion.avoidance.braking import room_along, stopping_speed
from sdop_ros.motion.base import Command
from sdop_ros.motion.driver import DriverSetup

# The heading must settle faster than the distance, or a robot would circle its target.
_TURN_TIME = 1.2  # reaction times
_APPROACH_TIME = 1.6  # reaction times
_TURN_ON_THE_SPOT = 0.9  # rad of heading error
_LONGEST_REVERSE = 0.15  # m; a scanner may not see behind
_HEADING_DOUBT = 0.06  # rad
# Braking spread over this long, beyond the period, does not chatter on a base without lag.
_EASING = 0.1  # s
_PRECISION_SHARE = 0.1  # of the tolerance
_COARSEST_PRECISION = 0.01  # m
# A real base ignores a smaller command, and would stand just short of its place for ever.
_CRAWL = 0.02  # m/s
_SLOWEST_TURN = 0.05  # rad/s
_ABOVE_DEAD_BAND = 1.1  # times the least command that the base obeys
_FACING = 0.4  # rad of heading error


class Course(NamedTuple):
    """Where to go next, in the poses' frame."""

    direction: Array
    distance: float
    """How far away the robot is to come to rest."""
    bearings: Array
    """Unit vectors toward whatever it must not touch."""
    gaps: Array
    """How far it may go along each."""


def ramp(velocity: Array, wanted: Array, most: float) -> Array:
    """The velocity nearest `wanted` that differs from `velocity` by at most `most`."""
    change = wanted - velocity
    size = norm(change)
    return wanted if size <= most else velocity + change * (most / size)


class VelocityControl:
    """Every command comes from here, so that the base's limits always hold."""

    def __init__(self, setup: DriverSetup) -> None:
        base, period = setup.base, setup.period
        self.reaction = period + base.max_lag
        """Seconds from a pose to the base acting on it, at worst."""
        self.command = self._zero = Command.zero(setup.dimension)
        self._base = base
        self._most_change = base.max_accel * period
        self._period = period
        self._pending: deque[Array] = deque(maxlen=math.ceil(base.max_lag / period - 1e-9))
        self._must_face = base.type == "diff_drive" or not base.reverse
        # Crawling for one reaction time must not carry it from one side of its place to the other.
        precision = min(_PRECISION_SHARE * setup.tolerance, _COARSEST_PRECISION)
        crawl = max(
            min(_CRAWL, 2.0 * precision / self.reaction), _ABOVE_DEAD_BAND * base.command_step
        )
        self._crawl = min(max(crawl, _ABOVE_DEAD_BAND * base.min_speed), base.max_speed)
        self._slowest_turn = max(_SLOWEST_TURN, _ABOVE_DEAD_BAND * base.min_turn_rate)
        self.precision = max(precision, self._crawl * self.reaction / 2.0)
        """How near to a point the robot is to come."""

    def halt(self) -> None:
        self.command = self._zero
        self._pending.append(self._zero.linear)

    def brake(self) -> Command:
        self.command = Command(ramp(self.command.linear, self._zero.linear, self._most_change))
        self._pending.append(self.command.linear)
        return self.command

    def follow(self, yaw: float, course: Course, speed_limit: float = math.inf) -> Command:
        base = self._base
        approach = stopping_speed(course.distance, _APPROACH_TIME * self.reaction, base.max_accel)
        steer = self._turn_and_drive if self._must_face else self._slide
        used = np.maximum(course.bearings @ self._under_way(yaw), 0.0)
        course = course._replace(gaps=course.gaps - used)
        self.command = steer(
            yaw, course, min(base.max_speed, max(speed_limit, self._crawl), approach)
        )
        self._pending.append(self.command.linear)
        return self.command

    def _under_way(self, yaw: float) -> Array:
        """The travel that has been commanded, but that a lagging base has yet to make."""
        total = sum(self._pending, self._zero.linear)
        return rotate(total, yaw) * (self._base.max_lag / max(len(self._pending), 1))

    def _turn_and_drive(self, yaw: float, course: Course, speed: float) -> Command:
        base = self._base
        error = wrap_angle(math.atan2(course.direction[1], course.direction[0]) - yaw)
        sign = 1.0
        if base.reverse and course.distance < _LONGEST_REVERSE and abs(error) > math.pi / 2.0:
            sign, error = -1.0, wrap_angle(error + math.pi)
        facing = abs(error) < _FACING
        turn_rate = abs(error) / (_TURN_TIME * self.reaction)
        if turn_rate < self._slowest_turn:
            turn_rate = 0.0 if facing else self._slowest_turn
        turn_rate = min(turn_rate, base.max_turn_rate)
        speed = max(speed * (1.0 - (error / _TURN_ON_THE_SPOT) ** 2), self._crawl * facing)
        heading = np.array([math.cos(yaw), math.sin(yaw)])
        swing = max(turn_rate, abs(self.command.angular)) * self.reaction
        if speed:
            speed = min(speed, self._safe_speed(sign * heading, course, swing))
        wanted = np.array([sign * speed if speed >= self._crawl else 0.0, 0.0])
        linear = ramp(self.command.linear, wanted, self._most_change)
        if abs(linear[0]) > speed + base.max_accel * self.reaction:
            # Too fast to stop soon, it must not turn its momentum toward something.
            momentum = math.copysign(1.0, linear[0]) * heading
            if abs(linear[0]) > self._safe_speed(momentum, course, swing):
                turn_rate = 0.0
        return Command(linear, math.copysign(turn_rate, error))

    def _slide(self, yaw: float, course: Course, speed: float) -> Command:
        speed = min(max(speed, self._crawl), self._safe_speed(course.direction, course))
        wanted = rotate(course.direction * speed, -yaw)
        linear = ramp(self.command.linear, wanted, self._most_change)
        if linear is not wanted and (speed := norm(linear)):
            # Its momentum takes it somewhere else, and that way must be safe too.
            safe = self._safe_speed(rotate(linear / speed, yaw), course)
            if speed > safe:
                linear = ramp(self.command.linear, linear * (safe / speed), self._most_change)
        return Command(linear)

    def _safe_speed(self, direction: Array, course: Course, swing: float = 0.0) -> float:
        room = room_along(direction, course.bearings, course.gaps, swing + _HEADING_DOUBT)
        return stopping_speed(room, self._period + _EASING, self._base.max_accel)
