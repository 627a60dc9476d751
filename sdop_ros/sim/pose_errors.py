"""What a robot believes its pose to be: set down by hand, carried on by wheels, or localised."""

import math

import numpy as np

from sdop_ros.geometry import Pose, norm, rotate, vector, wrap_angle
from sdop_ros.scenario import Robot

# AMCL's defaults: it gives a fix after this much travel or turning, and none while standing.
_FIX_AFTER_TRAVEL = 0.25  # m
_FIX_AFTER_TURN = 0.2  # rad
_FIX_CORRELATION = 0.7


def true_start(robot: Robot) -> Pose:
    """Where the robot was really set down."""
    start, faults = robot.config.start, robot.imperfections
    if not faults.placement_error and not faults.placement_yaw_error:
        return start
    rng = robot.config.rng("placement")
    return _disturbed(start, faults.placement_error, faults.placement_yaw_error, rng)


def _disturbed(pose: Pose, error: float, yaw_error: float, rng: np.random.Generator) -> Pose:
    return Pose(
        pose.position + rng.normal(0.0, error, len(pose.position)),
        wrap_angle(pose.yaw + rng.normal(0.0, yaw_error)),
    )


class Odometry:
    """Dead reckoning from `start`. Its errors are drawn once, as those of real wheels are fixed."""

    def __init__(self, robot: Robot) -> None:
        self.pose = robot.config.start
        faults = robot.imperfections
        spreads = [faults.odometry_distance_error, faults.odometry_turn_error, faults.odometry_veer]
        errors = robot.config.rng("odometry").normal(0.0, spreads).tolist()
        self._distance_error, self._turn_error, self._veer = errors

    def advance(self, before: Pose, after: Pose) -> None:
        """Add what the wheels make of a true move."""
        step = before.inverse().compose(after)
        turn = step.yaw * (1.0 + self._turn_error) + self._veer * step.position[0]
        travel = rotate(step.position * (1.0 + self._distance_error), (turn - step.yaw) / 2.0)
        if step.yaw or not np.array_equal(before.position, after.position):
            self.pose = self.pose.compose(Pose(travel, turn))


class Localiser:
    """Fixes whose error wanders from one to the next, with odometry in between."""

    def __init__(self, robot: Robot, true_pose: Pose, odometry: Pose) -> None:
        self.fixes = 0
        faults = robot.imperfections
        axes = len(true_pose.position)
        self._spreads = vector([faults.localiser_error] * axes + [faults.localiser_yaw_error])
        self._rng = robot.config.rng("localiser")
        self._error = self._rng.normal(0.0, self._spreads)
        self._fix(true_pose, odometry)

    def advance(self, true_pose: Pose, odometry: Pose) -> None:
        moved = self._odometry_at_fix.inverse().compose(odometry)
        if norm(moved.position) > _FIX_AFTER_TRAVEL or abs(moved.yaw) > _FIX_AFTER_TURN:
            fresh = math.sqrt(1.0 - _FIX_CORRELATION**2) * self._rng.normal(0.0, self._spreads)
            self._error = _FIX_CORRELATION * self._error + fresh
            self._fix(true_pose, odometry)
        else:
            self.pose: Pose = self.fix.compose(moved)

    def _fix(self, true_pose: Pose, odometry: Pose) -> None:
        position, yaw = true_pose.position + self._error[:-1], true_pose.yaw + self._error[-1]
        self.pose = self.fix = Pose(position, wrap_angle(yaw))
        self._odometry_at_fix: Pose = odometry
        self.fixes += 1
