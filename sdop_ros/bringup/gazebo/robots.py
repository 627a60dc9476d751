"""Each robot's model: a chassis with its drive, odometry and scanner."""

import math
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from sdop_ros.analysis.palette import robot_colour
from sdop_ros.bringup.gazebo import chassis, sdf
from sdop_ros.bringup.gazebo.bridge import COMMAND, ODOMETRY, SCAN, TRUTH
from sdop_ros.bringup.gazebo.heights import fleet_heights
from sdop_ros.bringup.gazebo.odometry import WheelErrors, uses_wheel_odometry, wheel_errors
from sdop_ros.bringup.gazebo.releases import Release
from sdop_ros.motion import Base
from sdop_ros.nodes.interface.topics import of_robot
from sdop_ros.scenario import Robot, ScannerModel, Scenario
from sdop_ros.sim.pose_errors import true_start

_MIN_ODOMETRY_RATE = 20.0  # Hz
# The scanner is a camera, whose near plane cannot be at zero.
_MIN_RANGE = 0.01  # m


def needs_gravity(scenario: Scenario) -> bool:
    return any(robot.config.base.has_body for robot in scenario.robots)


def model_name(robot: Robot) -> str:
    """SDF keeps the name `world` for itself."""
    return "world-robot" if robot.name == "world" else robot.name


def robot_models(scenario: Scenario, release: Release, odometry: str) -> Iterator[Element]:
    """Those of the robots that have no `model` of the user's."""
    masks = iter(chassis.GLIDER_MASKS if needs_gravity(scenario) else ())
    heights_of = fleet_heights(scenario)
    for index, robot in enumerate(scenario.robots):
        if robot.model is not None:
            continue
        base, colour, heights = robot.config.base, robot_colour(index), heights_of[robot.name]
        sensors = []
        if robot.scanner is not None and heights.scan is not None:
            sensors.append(_lidar(robot, robot.scanner, heights.scan, release))
        outline = chassis.Outline(heights, colour, robot.imperfections.turret_radius)
        by_wheels = uses_wheel_odometry(robot, odometry)
        errors = wheel_errors(robot) if by_wheels else WheelErrors()
        if chassis.has_wheels(base):
            parts = chassis.wheeled(base, outline, sensors, errors.veer / errors.turn)
        elif base.has_body:
            parts = chassis.sliding(base, outline, sensors)
        else:
            parts = chassis.gliding(next(masks, None), colour, sensors)
        (x, y), yaw = true_start(robot)
        drive = _drive(robot, release, errors, publishes_odometry=by_wheels)
        yield sdf.element(
            "model",
            {"name": model_name(robot)},
            [*parts, drive, true_pose_publisher(robot, release, TRUTH if by_wheels else ODOMETRY)],
            pose=sdf.pose(x, y, yaw=yaw),
        )


def _drive(
    robot: Robot, release: Release, errors: WheelErrors, *, publishes_odometry: bool
) -> Element:
    """DiffDrive is told wrong dimensions, as a real base's firmware is, and drives by them too."""
    base, topic = robot.config.base, of_robot(robot.name, COMMAND)
    if not chassis.has_wheels(base):
        return sdf.element("plugin", release.system("VelocityControl"), topic=topic)
    odometry: dict[str, sdf.Value] = {
        "odom_topic": of_robot(robot.name, ODOMETRY),
        "odom_publish_frequency": _odometry_rate(robot),
        "frame_id": f"{robot.name}/odom",
        "child_frame_id": robot.config.ros.base_frame,
    }
    return sdf.element(
        "plugin",
        release.system("DiffDrive"),
        topic=topic,
        **{joint: joint for joint in chassis.WHEEL_JOINTS},
        wheel_separation=chassis.wheel_separation(base) * errors.distance / errors.turn,
        wheel_radius=chassis.wheel_radius(base) * errors.distance,
        **_limits(base),
        **(odometry if publishes_odometry else {}),
    )


def _limits(base: Base) -> dict[str, float]:
    limits = {
        "max_linear_velocity": base.max_speed,
        "min_linear_velocity": -base.max_speed if base.reverse else 0.0,
        "max_angular_velocity": base.max_turn_rate,
        "min_angular_velocity": -base.max_turn_rate,
        "max_linear_acceleration": base.max_accel,
        "min_linear_acceleration": -base.max_accel,
    }
    return {name: limit for name, limit in limits.items() if math.isfinite(limit)}


def _odometry_rate(robot: Robot) -> float:
    return max(robot.config.protocol.rate, _MIN_ODOMETRY_RATE)


def true_pose_publisher(robot: Robot, release: Release, topic: str) -> Element:
    config = robot.config
    return sdf.element(
        "plugin",
        release.system("OdometryPublisher"),
        odom_topic=of_robot(robot.name, topic),
        odom_frame=config.frame,
        robot_base_frame=config.ros.base_frame,
        odom_publish_frequency=_odometry_rate(robot),
    )


def _lidar(robot: Robot, scanner: ScannerModel, height: float, release: Release) -> Element:
    sweep = scanner.field_of_view
    # All the way round, the last beam stops one step short of the first.
    gap = sweep / scanner.beams if math.isclose(sweep, math.tau, rel_tol=1e-3) else 0.0
    beams = {"samples": scanner.beams, "min_angle": -sweep / 2.0, "max_angle": sweep / 2.0 - gap}
    x, y, yaw = robot.config.base.mount
    roll = math.pi if robot.config.base.scanner_upside_down else 0.0
    return sdf.element(
        "sensor",
        {"name": "scanner", "type": "gpu_lidar"},
        pose=(x, y, height, roll, 0.0, yaw),
        topic=of_robot(robot.name, SCAN),
        update_rate=scanner.rate,
        always_on=True,
        **{release.sensor_frame_tag: f"{robot.name}/scanner"},
        lidar={
            "scan": {"horizontal": beams},
            "range": {"min": max(scanner.range_min, _MIN_RANGE), "max": scanner.range_max},
            "noise": {"type": "gaussian", "mean": 0.0, "stddev": scanner.noise},
        },
    )
