"""Which robots go by their wheels' odometry, and the faults that make it drift."""

from dataclasses import replace
from typing import NamedTuple

from sdop_ros.bringup.gazebo.chassis import has_wheels
from sdop_ros.errors import InputError
from sdop_ros.geometry import Pose, vector
from sdop_ros.nodes.interface import topics
from sdop_ros.scenario import Robot, RosSettings, Scenario
from sdop_ros.sim.pose_errors import Odometry

AUTO, WHEELS, TRUTH = CHOICES = ("auto", "wheels", "truth")
HELP = (
    "what robots take for their pose: wheels, truth, or auto, which is wheels for a robot with "
    "a model of its own, or with placement or odometry errors"
)

_PROBE = 0.01  # m, and rad


class WheelErrors(NamedTuple):
    distance: float = 1.0
    """Metres reported for each one driven."""
    turn: float = 1.0
    """Radians reported for each one turned."""
    veer: float = 0.0
    """Radians reported for each metre driven straight."""


def uses_wheel_odometry(robot: Robot, choice: str) -> bool:
    if choice not in CHOICES:
        raise InputError(f"odometry must be {AUTO}, {WHEELS} or {TRUTH}, not {choice!r}")
    drifts = robot.model is not None or robot.imperfections.has_odometry_errors
    wanted = choice == WHEELS or (choice == AUTO and drifts)
    return wanted and has_wheels(robot.config.base)


def interfaces(scenario: Scenario, choice: str) -> dict[str, RosSettings]:
    """The topics and the pose source that Gazebo offers each robot."""
    return {
        robot.name: replace(
            topics.in_simulation(robot.config.ros),
            pose_source="odom_from_start" if uses_wheel_odometry(robot, choice) else "odom",
        )
        for robot in scenario.robots
    }


def wheel_errors(robot: Robot) -> WheelErrors:
    """Those of the built-in simulator, so that a seed means the same in both."""
    origin = Pose(vector([0.0, 0.0]))

    def reading(move: Pose) -> Pose:
        odometry = Odometry(robot)
        odometry.pose = origin
        odometry.advance(origin, move)
        return odometry.pose

    driven, turned = reading(Pose(vector([_PROBE, 0.0]))), reading(origin._replace(yaw=_PROBE))
    return WheelErrors(float(driven.position[0]) / _PROBE, turned.yaw / _PROBE, driven.yaw / _PROBE)
