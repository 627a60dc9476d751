"""Noticing a pose that does not follow the commands.

Commanded travel is cut into short legs, and so is commanded turning. A localiser's jump or noise
can make one leg look wrong, but not five in a row.
"""

import math
from collections import deque
from enum import Enum, auto
from statistics import median
from typing import NamedTuple

from sdop_ros.agent.command_log import CommandLog, Velocity
from sdop_ros.geometry import Pose, norm, rotate, vector, wrap_angle

_LEGS = 5
_LEGS_TO_WARN = 3
_LEG_TRAVEL = 0.03  # m
_LEG_TURN = 0.12  # rad
# Of the commanded movement. A skid-steered base on carpet may make only half of a turn.
_LEAST_SHARE = 0.25
# AMCL gives a fix after each 0.2 rad, so more turning than this may bring a jump in every leg.
_MOST_TURN = 0.4  # rad
# A base may ignore commands that are as small as these.
_SMALL_SPEED = 0.1  # m/s
_SMALL_TURN_RATE = 0.4  # rad/s


class Mismatch(Enum):
    STILL = auto()
    STILL_AT_SMALL_COMMANDS = auto()
    ELSEWHERE = auto()


class _Mark(NamedTuple):
    time: float
    pose: Pose
    travel: Velocity
    turn: float


class _FailedLeg(NamedTuple):
    small: bool
    """Whether its commands were small."""
    moved: float
    """How far the pose moved in any direction, as a share of the commanded movement."""
    turned: float = 0.0


class PoseCheck:
    """`patience` is how many seconds a healthy source may repeat one pose."""

    def __init__(self, commands: CommandLog, patience: float) -> None:
        self._commands = commands
        self._leg_time = patience / _LEGS
        self._travel_from: _Mark | None = None
        self._turn_from: _Mark | None = None
        self._failed_travel: deque[_FailedLeg] = deque(maxlen=_LEGS)
        self._failed_turns: deque[_FailedLeg] = deque(maxlen=_LEGS)

    @property
    def small_commands_do_nothing(self) -> bool:
        return any(
            _mismatch(legs, _LEGS_TO_WARN) is Mismatch.STILL_AT_SMALL_COMMANDS
            for legs in (self._failed_travel, self._failed_turns)
        )

    def reset(self) -> None:
        self._travel_from = self._turn_from = None
        self._failed_travel.clear()
        self._failed_turns.clear()

    def check(self, time: float, pose: Pose) -> Mismatch | None:
        commands = self._commands
        commands.count_to(time)
        here = _Mark(time, pose, commands.travel, commands.turn)
        self._travel_from = self._check_travel(self._travel_from or here, here)
        self._turn_from = self._check_turn(self._turn_from or here, here)
        return _mismatch(self._failed_travel, _LEGS) or _mismatch(self._failed_turns, _LEGS)

    def _check_travel(self, start: _Mark, end: _Mark) -> _Mark:
        """Return where the leg that is now under way began."""
        length, elapsed = math.dist(start.travel, end.travel), end.time - start.time
        if length < _LEG_TRAVEL or elapsed < self._leg_time:
            return start if length else end
        turned = wrap_angle(end.pose.yaw - start.pose.yaw)
        step = rotate(end.pose.position - start.pose.position, -start.pose.yaw - turned / 2.0)
        if step @ (vector(end.travel) - start.travel) > _LEAST_SHARE * length**2:
            self._failed_travel.clear()
            # While it drives as told, a turn that the base ignores only makes the next one larger.
            self._failed_turns.clear()
        else:
            small = length < _SMALL_SPEED * elapsed
            self._failed_travel.append(_FailedLeg(small, norm(step) / length, abs(turned)))
        return end

    def _check_turn(self, start: _Mark, end: _Mark) -> _Mark:
        turn, elapsed = end.turn - start.turn, end.time - start.time
        if abs(turn) < _LEG_TURN or elapsed < self._leg_time:
            return start if turn else end
        share = wrap_angle(end.pose.yaw - start.pose.yaw) / turn
        if share > _LEAST_SHARE:
            self._failed_turns.clear()
        else:
            small = abs(turn) < _SMALL_TURN_RATE * elapsed
            self._failed_turns.append(_FailedLeg(small, abs(share)))
        return end


def _mismatch(legs: deque[_FailedLeg], needed: int) -> Mismatch | None:
    if len(legs) < needed or sum(leg.turned for leg in legs) > _MOST_TURN:
        return None
    if median(leg.moved for leg in legs) > 2.0 * _LEAST_SHARE:
        return Mismatch.ELSEWHERE
    return Mismatch.STILL_AT_SMALL_COMMANDS if legs[-1].small else Mismatch.STILL
