"""A simulated base."""

import math
from collections import deque

import numpy as np

from sdop_ros.geometry import Pose, norm, rotate, wrap_angle
from sdop_ros.motion import Command
from sdop_ros.scenario import Robot
from sdop_ros.sim.pose_errors import Localiser, Odometry, true_start


class Body:
    """Follows commands as far as its limits allow, and like a TurtleBot3 keeps the last one."""

    def __init__(self, robot: Robot, period: float) -> None:
        config = robot.config
        self.base = config.base
        self.pose = true_start(robot)
        self.odometry = Odometry(robot) if robot.imperfections.has_odometry_errors else None
        self.localiser = None
        if robot.imperfections.has_localiser:
            self.localiser = Localiser(robot, self.pose, self.odometry_pose)
        self.command = self.velocity = Command.zero(config.dimension)
        self._period = period
        self._imperfections = robot.imperfections
        self._rng = config.rng("pose noise")
        self._lagging = deque([self.command] * round(robot.imperfections.lag / period))

    def advance(self) -> None:
        self._lagging.append(self.command)
        self.velocity = linear, angular = self._limited(self._lagging.popleft())
        position, yaw = before = self.pose
        turn = angular * self._period
        # The chord of the arc that a steady twist drives.
        chord = self._period * (math.sin(turn / 2.0) / (turn / 2.0) if turn else 1.0)
        self.pose = Pose(
            position + rotate(linear * chord, yaw + turn / 2.0), wrap_angle(yaw + turn)
        )

        if self.odometry:
            self.odometry.advance(before, self.pose)
        if self.localiser:
            self.localiser.advance(self.pose, self.odometry_pose)

    @property
    def odometry_pose(self) -> Pose:
        """Dead reckoning from `start`, in the fleet's frame."""
        return self.odometry.pose if self.odometry else self.pose

    def measured_pose(self) -> Pose:
        """Where the robot believes that it is."""
        faults = self._imperfections
        position, yaw = believed = self.localiser.pose if self.localiser else self.odometry_pose
        if not faults.pose_noise and not faults.yaw_noise:
            return believed
        return Pose(
            position + self._rng.normal(0.0, faults.pose_noise, len(position)),
            wrap_angle(yaw + self._rng.normal(0.0, faults.yaw_noise)),
        )

    def _limited(self, command: Command) -> Command:
        base, (linear, angular) = self.base, command
        if step := base.command_step:
            linear, angular = np.trunc(linear / step) * step, math.trunc(angular / step) * step
        if base.min_speed and norm(linear) < base.min_speed:
            linear = 0.0 * linear
        if abs(angular) < base.min_turn_rate:
            angular = 0.0
        if base.type == "diff_drive":
            linear = np.array([linear[0], 0.0])
        if not base.reverse:
            linear = np.array([max(linear[0], 0.0), linear[1]])
        if base.max_speed < math.inf and (speed := norm(linear)) > base.max_speed:
            linear = linear * (base.max_speed / speed)
        if base.max_accel < math.inf:
            change, most = linear - self.velocity.linear, base.max_accel * self._period
            if (size := norm(change)) > most:
                linear = self.velocity.linear + change * (most / size)
        return Command(linear, min(max(angular, -base.max_turn_rate), base.max_turn_rate))
