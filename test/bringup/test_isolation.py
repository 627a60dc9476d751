"""The environment that a simulation is given, and that it stays within the simulation."""

import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from sdop_ros.bringup import isolation
from sdop_ros.errors import InputError
from support.ros.gazebo import needs_gazebo
from support.ros.launching import needs_launch_testing

THEIRS = {
    "ROS_AUTOMATIC_DISCOVERY_RANGE": "OFF",
    "ROS_STATIC_PEERS": "127.0.0.1",
    "ROS_DISCOVERY_SERVER": "127.0.0.1:11811",
}


@pytest.mark.parametrize(
    ("theirs", "ours", "variable"),
    [
        ("", "rmw_fastrtps_cpp", "FASTRTPS_DEFAULT_PROFILES_FILE"),
        ("rmw_cyclonedds_cpp", "rmw_cyclonedds_cpp", "CYCLONEDDS_URI"),
        ("rmw_zenoh_cpp", "rmw_fastrtps_cpp", "FASTDDS_DEFAULT_PROFILES_FILE"),
        ("rmw_connextdds", "rmw_fastrtps_cpp", "FASTDDS_DEFAULT_PROFILES_FILE"),
    ],
)
def test_every_middleware_gets_a_loopback_profile_or_is_replaced(theirs, ours, variable):
    given = dict.fromkeys(isolation.ROUTES_OUT, "theirs") | {"RMW_IMPLEMENTATION": theirs}
    environment = isolation.local_environment(given)
    assert environment["RMW_IMPLEMENTATION"] == ours
    assert "127.0.0.1" in Path(environment[variable].removeprefix("file://")).read_text()
    assert "theirs" not in environment.values()


def test_where_only_cyclone_is_installed_it_is_used(tmp_path):
    (index := tmp_path / "share/ament_index/resource_index/rmw_typesupport").mkdir(parents=True)
    (index / "rmw_cyclonedds_cpp").touch()
    assert "CYCLONEDDS_URI" in isolation.local_settings({"AMENT_PREFIX_PATH": str(tmp_path)})


def test_without_its_profile_no_simulation_starts(tmp_path, monkeypatch):
    monkeypatch.setattr(isolation, "share_directory", lambda: tmp_path)
    with pytest.raises(InputError, match="keeps a simulation on this machine"):
        isolation.local_settings({})


def test_the_printed_command_gives_the_simulations_environment():
    ours = isolation.local_environment(THEIRS) | {"ROS_DOMAIN_ID": "41", "OF": "my café's"}
    command = isolation.how_to_look_in(THEIRS, ours).removeprefix("To look in: ")
    words = shlex.split(command.partition("ros2")[0])
    shown = subprocess.check_output([*words, "env"], env=THEIRS, text=True)
    assert dict(line.split("=", 1) for line in shown.splitlines()) == ours


INCLUDES = """
import sys
from launch import LaunchDescription, LaunchService
from launch.actions import ExecuteProcess, IncludeLaunchDescription, Shutdown
from launch.launch_description_sources import PythonLaunchDescriptionSource
from sdop_ros.scenario import share_directory

source = PythonLaunchDescriptionSource(str(share_directory() / "launch" / sys.argv[1]))
arguments = {"scenario": "paper_empty", "headless": "true", "sigterm_timeout": "3"}
service = LaunchService()
service.include_launch_description(LaunchDescription([
    ExecuteProcess(cmd=["env > before"], shell=True),
    IncludeLaunchDescription(source, launch_arguments=arguments.items()),
    ExecuteProcess(cmd=["env > after"], shell=True, on_exit=Shutdown()),
]))
service.run()
"""


@pytest.mark.parametrize(
    "launch_file",
    [
        pytest.param("sim.launch.py", marks=needs_launch_testing),
        pytest.param("gazebo.launch.py", marks=needs_gazebo),
    ],
)
def test_including_a_simulation_leaves_the_users_later_processes_alone(lab, launch_file):
    environment = lab.environment | THEIRS
    command = [sys.executable, "-c", INCLUDES, launch_file]
    log = subprocess.check_output(command, cwd=lab.folder, env=environment, text=True)
    before, after = (set((lab.folder / n).read_text().splitlines()) for n in ("before", "after"))
    assert "sdop_agent" in log
    assert "ROS_STATIC_PEERS=127.0.0.1" in after
    assert after == before
