"""What the Gazebo tests share."""

import os
import subprocess
from contextlib import contextmanager
from xml.etree import ElementTree

import pytest

from sdop_ros.bringup.gazebo.folder import export
from sdop_ros.bringup.gazebo.releases import HARMONIC, installed_release
from sdop_ros.bringup.gazebo.world import WORLD, world_files
from sdop_ros.scenario import build_scenario
from support.fleets import ball
from support.ros.launching import CAN_LAUNCH


def _why_gazebo_cannot_run():
    if not CAN_LAUNCH:
        return "needs launch_testing and Gazebo, and sdop_ros built and sourced with colcon"
    from ament_index_python.packages import get_packages_with_prefixes

    if not {"ros_gz_sim", "ros_gz_bridge"} <= get_packages_with_prefixes().keys():
        return "needs Gazebo: sudo apt install ros-$ROS_DISTRO-ros-gz"
    if not os.environ.get("DISPLAY"):
        return "Gazebo's scanners need a display: run the tests under xvfb-run -a"
    return None


_REASON = _why_gazebo_cannot_run()
CAN_RUN_GAZEBO = _REASON is None
needs_gazebo = pytest.mark.skipif(not CAN_RUN_GAZEBO, reason=_REASON or "")


def fleet(*robots, **keys):
    """Robots r1, r2, ... stand 3 m apart, and have whatever keys are given."""
    entries = [
        {"name": f"r{index + 1}", "start": [3 * index, 0], "region": ball(0, 5, 1), **robot}
        for index, robot in enumerate(robots)
    ]
    return build_scenario({"robots": entries, **keys})


def menagerie():
    """Every kind of base and of shape, all within sight of each other. The scans have no noise."""
    upside_down = {"profile": "turtlebot3_waffle", "scanner_upside_down": True}
    robots = [
        {"name": "burger", "start": [-1.5, 1], "base": "turtlebot3_burger"},
        {"name": "waffle", "start": [1, 0.8], "yaw": 0.3, "base": upside_down},
        {"name": "four", "start": [-1.2, -1], "base": "turtlebot4", "ros": {"stamped": True}},
        {"name": "jackal", "start": [1, -1], "yaw": -2, "base": "jackal"},
        {"name": "omni", "start": [0, 0], "yaw": 1, "base": {"type": "holonomic", "radius": 0.2}},
        # SDF reserves the first name, and the second is the world's.
        {"name": "world", "start": [-1, 0], "region": {"type": "point", "center": [0, 1]}},
        {"name": "sdop", "start": [-1, 0], "margin": 0.2},
    ]
    obstacles = [
        {"type": "ellipsoid", "center": [0, 2], "semi_axes": [0.6, 0.2], "yaw": 0.5},
        {"type": "polytope", "vertices": [[2, 2], [3, 2.2], [2.4, 1.4]]},
        {"type": "polytope", "vertices": [[-2.5, -1], [-2.5, 1]]},
        {"type": "box", "center": [0, -2.2], "size": [1, 0.3], "yaw": 0.4},
        ball(2.5, -1.5, 0.3),
    ]
    region = {"type": "box", "center": [0, 0], "size": [1, 2]}
    defaults = {"region": region, "scanner": {"noise": 0}}
    return build_scenario({"defaults": defaults, "robots": robots, "obstacles": obstacles})


def world_of(scenario, release=HARMONIC, odometry="auto"):
    files = world_files(scenario, release, render_engine="ogre2", speed=1.0, odometry=odometry)
    return ElementTree.fromstring(files[WORLD]).find("world")


def numbers(element, path):
    return [float(word) for word in element.findtext(path).split()]


@contextmanager
def running_gazebo(scenario, folder):
    """An exported world and its bridge, without agents, in a lab of their own."""
    from ament_index_python.packages import get_package_prefix

    from support.ros.lab import open_lab

    release = installed_release()
    export(scenario, release, folder / "written", render_engine="ogre")
    moved = (folder / "written").rename(folder / "moved to a café")
    bridge = f"{get_package_prefix('ros_gz_bridge')}/lib/ros_gz_bridge/parameter_bridge"
    commands = [
        [*release.command, "-s", "-r", moved / "world.sdf"],
        [bridge, "--ros-args", "-p", f"config_file:={moved / 'bridge.yaml'}"],
    ]
    private = {"IP": "127.0.0.1", "PARTITION": f"sdop-test-{os.getpid()}"}
    with open_lab(folder) as lab:
        own = {f"{p}_{name}": value for p in ("GZ", "IGN") for name, value in private.items()}
        processes = [subprocess.Popen(command, env=lab.environment | own) for command in commands]
        try:
            yield lab
        finally:
            for process in processes:
                process.terminate()
                process.wait()
