"""What `gazebo.launch.py` refuses and sets up, with a stand-in for ros_gz. Nothing is started."""

import shlex
from pathlib import Path

import pytest

from sdop_ros.bringup.gazebo.releases import ROS_GZ_LAUNCH_FILE
from sdop_ros.errors import InputError
from support.ros.gazebo import fleet
from support.ros.launching import needs_launch_testing

pytestmark = needs_launch_testing


@pytest.fixture
def prefix(tmp_path, monkeypatch):
    index = tmp_path / "share" / "ament_index" / "resource_index" / "packages"
    launch_file = tmp_path / ROS_GZ_LAUNCH_FILE
    for path in (index / "ros_gz_sim", index / "ros_gz_bridge", launch_file, tmp_path / "gz"):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(0o755)
    launch_file.write_text("# 'gz_version', default_value='8'")
    (tmp_path / "my café's").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "my café's"))
    for name, value in {"AMENT_PREFIX_PATH": tmp_path, "PATH": tmp_path, "DISPLAY": ":9"}.items():
        monkeypatch.setenv(name, str(value))
    monkeypatch.setenv("ROS_DISTRO", "jazzy")
    return tmp_path


def prepare(**arguments):
    """Gazebo's command line, and the variables that are set for it."""
    from launch import LaunchContext
    from launch.actions import GroupAction, IncludeLaunchDescription, SetEnvironmentVariable
    from launch.utilities import perform_substitutions

    from sdop_ros.bringup.gazebo.description import gazebo

    context = LaunchContext()
    context.launch_configurations.update(arguments)
    *declarations, function = gazebo().entities
    for declaration in declarations:
        declaration.execute(context)
    [scope] = function.execute(context)
    actions = scope.get_sub_entities()
    [group] = [action for action in actions if isinstance(action, GroupAction)]
    [include] = [a for a in group.get_sub_entities() if isinstance(a, IncludeLaunchDescription)]
    variables = dict(
        (perform_substitutions(context, part) for part in (action.name, action.value))
        for action in actions
        if isinstance(action, SetEnvironmentVariable)
    )
    return shlex.split(dict(include.launch_arguments)["gz_args"]), variables


@pytest.mark.parametrize(
    ("missing", "package"),
    [("ros_gz_sim", "ros-gz-sim"), ("ros_gz_bridge", "ros-gz-bridge"), ("gz", "ros-gz")],
)
def test_what_is_missing_is_named(prefix, missing, package):
    next(path for path in prefix.rglob(missing) if path.is_file()).unlink()
    with pytest.raises(InputError, match=f"sudo apt install ros-jazzy-{package}$"):
        prepare()


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({}, "Add headless:=true"),
        ({"headless": "true", "render_engine": "ogre"}, "xvfb-run"),
        ({"render_engine": "optix"}, "must be ogre2 or ogre"),
        ({"headless": "true", "speed": "max"}, "speed must be a number"),
        ({"scenario": "drones_3d"}, "3-D"),
    ],
)
def test_what_would_fail_later_is_refused_at_once(prefix, monkeypatch, arguments, reason):
    monkeypatch.delenv("DISPLAY")
    with pytest.raises(InputError, match=reason):
        prepare(**arguments)


def test_the_command_line_survives_the_shell(prefix):
    *options, world = prepare(speed="0.5")[0]
    assert options == ["-r", "--render-engine", "ogre2"]
    assert "<real_time_factor>0.5<" in Path(world).read_text()


def test_only_scanners_without_a_display_render_off_screen(prefix, monkeypatch):
    assert prepare(headless="true")[0][-2] == "-s"
    monkeypatch.delenv("DISPLAY")
    assert prepare(headless="true")[0][-3:-1] == ["-s", "--headless-rendering"]
    assert prepare(headless="true", scenario="paper_empty")[0][-2] == "-s"


def test_robots_get_scanners_in_a_users_world(prefix):
    file, world = prefix / "fleet.yaml", prefix / "hall.sdf"
    file.write_bytes(fleet({}, {}, defaults={"base": "turtlebot3_burger"}).source)
    world.write_text('<sdf version="1.8"><world name="hall"/></sdf>')

    def bridge(**arguments):
        written = Path(prepare(scenario=str(file), **arguments)[0][-1])
        return written.with_name("bridge.yaml").read_text()

    assert "/r2/scan" not in bridge()
    assert "/r2/scan" in bridge(world=str(world))


def test_each_launch_keeps_to_itself_unless_told_otherwise(prefix):
    first, second = prepare()[1], prepare()[1]
    assert first["GZ_IP"] == first["IGN_IP"] == "127.0.0.1"
    assert first["GZ_PARTITION"] == first["IGN_PARTITION"] != second["GZ_PARTITION"]
    assert any("config/loopback_" in value for value in first.values())
    assert prepare(network="true")[1] == {}
