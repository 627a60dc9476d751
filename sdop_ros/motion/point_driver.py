"""Driving a robot that has no size and can take any direction at once."""

from sdop_ros.geometry import Array, Pose, norm, rotate
from sdop_ros.motion.base import Command
from sdop_ros.motion.driver import Driver, DriverSetup, Place

# Closing a quarter of the gap in each period cannot overshoot on a pose one period old.
_SHARE_PER_PERIOD = 0.25


class PointDriver(Driver):
    """Drives straight at the goal.

    With `in_one_period` the goal is the protocol's next state, so that the command is the
    protocol's own right-hand side.
    """

    def __init__(self, setup: DriverSetup, *, in_one_period: bool) -> None:
        super().__init__(setup)
        self._gain = (1.0 if in_one_period else _SHARE_PER_PERIOD) / setup.period
        self._always_there = in_one_period

    def drive(self, now: float, pose: Pose, goal: Array) -> Command:
        gap = goal - pose.position
        distance = norm(gap)
        there = self._always_there or distance <= self.setup.tolerance
        self.place = Place.PARKED if there else Place.AWAY
        max_speed = min(self.setup.base.max_speed, self.speed_limit)
        gain = self._gain if self._gain * distance <= max_speed else max_speed / distance
        return Command(rotate(gap * gain, -pose.yaw))
