"""The scenario that agents read when a simulator offers more than poses in the fleet's frame."""

import atexit
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import TypeAlias

from sdop_ros.nodes.interface import topics
from sdop_ros.scenario import RosSettings, Scenario, find_scenario, load_scenario

Interfaces: TypeAlias = Mapping[str, RosSettings]
"""The topics and the pose source that a simulator offers, by robot."""


def agent_scenario(path: Path, scenario: Scenario, interfaces: Interfaces) -> bytes | None:
    """The file at `path` with each robot's `ros` keys as offered.

    None where agents can read the file itself with `simulated:=true`.
    """
    robots = scenario.robots
    plain = [topics.in_simulation(robot.config.ros) for robot in robots]
    offered = [interfaces.get(robot.name, ros) for robot, ros in zip(robots, plain, strict=True)]
    if offered == plain:
        return None
    changes = {
        f"robots.{index}.ros.{key}": value
        for index, (robot, ros) in enumerate(zip(robots, offered, strict=True))
        if ros != robot.config.ros
        for key, value in vars(ros).items()
        # Without this key, another source would bring another topic.
        if key == "pose_topic" or value != getattr(robot.config.ros, key)
    }
    return load_scenario(path, changes).source


def file_of(name_or_path: str | Path, scenario: Scenario, *, is_changed: bool) -> Path:
    """A file from which other processes load this scenario."""
    path = find_scenario(name_or_path).resolve()
    return temporary_file(path.name, scenario.source) if is_changed else path


def temporary_file(name: str, content: bytes) -> Path:
    """A file that lasts as long as this process."""
    folder = Path(tempfile.mkdtemp(prefix="sdop-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    (folder / name).write_bytes(content)
    return folder / name
