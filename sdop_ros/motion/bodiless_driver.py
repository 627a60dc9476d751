"""Driving a robot that has wheels or inertia, but no size."""

import numpy as np

from sdop_ros.geometry import Array, Pose, norm, rotate
from sdop_ros.motion.base import Command
from sdop_ros.motion.driver import Driver, DriverSetup, Place
from sdop_ros.motion.smoother import Smoother
from sdop_ros.motion.standstill import Standstill
from sdop_ros.motion.steering import Course, Steering


class BodilessDriver(Driver):
    """Drives to the goal itself and stands there. Like a point, it can touch nothing."""

    def __init__(self, setup: DriverSetup) -> None:
        super().__init__(setup)
        self._steering = Steering(setup)
        self._smoother = Smoother()
        self._standstill = Standstill(self._steering.precision)
        self._nothing = np.empty((0, setup.dimension)), np.empty(0)

    def drive(self, now: float, pose: Pose, goal: Array) -> Command:
        velocity = rotate(self._steering.command.linear, pose.yaw)
        gap = goal - self._smoother.position(now, pose, velocity)
        distance = norm(gap)
        there = self._standstill.holds(now, distance, self._smoother.noise)
        self.place = Place.PARKED if self._standstill.parked else Place.AWAY
        if there:
            return self._steering.brake()
        return self._steering.follow(pose.yaw, Course(gap / distance, distance, *self._nothing))

    def halt(self) -> None:
        self._steering.halt()
