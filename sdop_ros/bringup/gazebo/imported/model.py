"""One robot's copy of the user's model, with its topics under the robot's name."""

from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from sdop_ros.bringup.gazebo import sdf
from sdop_ros.bringup.gazebo.bridge import COMMAND, ODOMETRY, SCAN, TRUTH
from sdop_ros.bringup.gazebo.imported import resources, systems
from sdop_ros.bringup.gazebo.odometry import uses_wheel_odometry
from sdop_ros.bringup.gazebo.releases import Release
from sdop_ros.bringup.gazebo.robots import model_name, true_pose_publisher
from sdop_ros.errors import InputError
from sdop_ros.nodes.interface.topics import of_robot
from sdop_ros.scenario import Robot
from sdop_ros.sim.pose_errors import true_start

_DRIVES = {"diff_drive": ("DiffDrive",), "holonomic": ("MecanumDrive", "VelocityControl")}
_LIDARS = ("gpu_lidar", "gpu_ray")
# A TurtleBot3's wheels reach this far below its origin.
_DROP = 0.01  # m


class ModelCopy(NamedTuple):
    root: Element
    """A file of its own, so that Gazebo reads it in the SDF version that it was written in."""
    include: Element
    """Places that file in a world."""
    world_systems: list[Element]


def copy_model(
    robot: Robot, file: Path, destination: Path, release: Release, odometry: str
) -> ModelCopy:
    root, model = resources.read(file, "model")
    systems.rename_for(release, model)
    drive = _drive(robot, model, file)
    lidar = None if robot.scanner is None else _lidar(robot, model, file)
    _move_topics(model, robot.name)
    by_wheels = uses_wheel_odometry(robot, odometry)
    sdf.set_child(drive, "topic", of_robot(robot.name, COMMAND))
    if by_wheels:
        sdf.set_child(drive, "odom_topic", of_robot(robot.name, ODOMETRY))
    if lidar is not None:
        sdf.set_child(lidar, "topic", of_robot(robot.name, SCAN))
    model.append(true_pose_publisher(robot, release, TRUTH if by_wheels else ODOMETRY))
    (x, y), yaw = true_start(robot)
    pose = sdf.pose(x, y, _height(model, file) + _DROP, yaw)
    include = sdf.element("include", {}, uri=str(destination), name=model_name(robot), pose=pose)
    return ModelCopy(root, include, systems.take_world_systems(model))


def links_without_inertia(root: Element) -> list[str]:
    return [link.get("name", "") for link in root.iter("link") if link.find("inertial") is None]


def can_scan(file: Path) -> bool:
    return len(_lidars(resources.read(file, "model")[1])) == 1


def _drive(robot: Robot, model: Element, file: Path) -> Element:
    wanted, plugins = _DRIVES[robot.config.base.type], model.findall("plugin")
    drives = [plugin for plugin in plugins if systems.name_of(plugin) in wanted]
    if len(drives) == 1:
        return drives[0]
    if any("libgazebo_ros" in plugin.get("filename", "") for plugin in plugins):
        raise InputError(f"{file} is a model for Gazebo Classic, whose plugins Gazebo cannot load")
    raise InputError(
        f"{robot.name} has a {robot.config.base.type} base, so {file} must hold one "
        f"{' or '.join(wanted)} system, and it holds {len(drives)}"
    )


def _lidars(model: Element) -> list[Element]:
    """Those that could be the robot's scanner."""
    lidars = [sensor for sensor in model.iter("sensor") if sensor.get("type") in _LIDARS]
    return [each for each in lidars if each.findtext("topic", "").strip().endswith(SCAN)] or lidars


def _lidar(robot: Robot, model: Element, file: Path) -> Element:
    if len(lidars := _lidars(model)) != 1:
        raise InputError(
            f"{robot.name} has a scanner, so {file} must hold one gpu_lidar, or one whose topic "
            f"ends in `{SCAN}`, and it holds {len(lidars)}"
        )
    return lidars[0]


def _move_topics(model: Element, name: str) -> None:
    """Topics that the model leaves unnamed already hold the copy's name."""
    for each in model.iter():
        topic = (each.text or "").strip().lstrip("/")
        if topic and (each.tag == "topic" or each.tag.endswith("_topic")):
            # Only the publishers that are chosen later may use the bridged names.
            is_bridged = topic in (COMMAND, ODOMETRY, SCAN, TRUTH)
            each.text = of_robot(name, f"model/{topic}" if is_bridged else topic)


def _height(model: Element, file: Path) -> float:
    written = model.findtext("pose", "").strip() or "0 0 0"
    try:
        return float(written.split()[2])
    except (IndexError, ValueError):
        raise InputError(f"{file} gives its model the malformed pose {written!r}") from None
