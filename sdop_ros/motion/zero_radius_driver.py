"""Driving a robot that has wheels or inertia, but no size."""

import numpy as np

from sdop_ros.geometry import Array, Pose, norm, rotate
from sdop_ros.motion.base import Command
from sdop_ros.motion.driver import Driver, DriverSetup, Place
from sdop_ros.motion.parking.arrival import Arrival
from sdop_ros.motion.position_filter import PositionFilter
from sdop_ros.motion.velocity_control import Course, VelocityControl


class ZeroRadiusDriver(Driver):
    """Drives to the goal itself and stands there. Like a point, it can touch nothing."""

    def __init__(self, setup: DriverSetup) -> None:
        super().__init__(setup)
        self._control = VelocityControl(setup)
        self._position_filter = PositionFilter()
        self._arrival_check = Arrival(self._control.precision)
        self._nothing = np.empty((0, setup.dimension)), np.empty(0)

    def drive(self, now: float, pose: Pose, goal: Array) -> Command:
        velocity = rotate(self._control.command.linear, pose.yaw)
        gap = goal - self._position_filter.position(now, pose, velocity)
        distance = norm(gap)
        there = self._arrival_check.holds(now, distance, self._position_filter.noise)
        self.place = Place.PARKED if self._arrival_check.parked else Place.AWAY
        if there:
            return self._control.brake()
        return self._control.follow(
            pose.yaw, Course(gap / distance, distance, *self._nothing), self.speed_limit
        )

    def halt(self) -> None:
        self._control.halt()
