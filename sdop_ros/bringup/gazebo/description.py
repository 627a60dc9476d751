"""The launch description for a fleet in Gazebo."""

import atexit
import math
import os
import shlex
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_prefix
from launch import LaunchDescription
from launch.actions import (
    GroupAction,
    IncludeLaunchDescription,
    LogInfo,
    SetEnvironmentVariable,
    Shutdown,
    UnsetEnvironmentVariable,
)
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node

from sdop_ros.bringup import launch_actions as actions
from sdop_ros.bringup.gazebo import odometry
from sdop_ros.bringup.gazebo.folder import BRIDGE, export
from sdop_ros.bringup.gazebo.imported.assembly import Imports
from sdop_ros.bringup.gazebo.imported.resources import PATH_VARIABLES
from sdop_ros.bringup.gazebo.limits import caveats, require_representable
from sdop_ros.bringup.gazebo.releases import ROS_GZ_LAUNCH_FILE, Release, installed_release
from sdop_ros.bringup.gazebo.world import RENDER_ENGINES, WORLD, needs_renderer
from sdop_ros.bringup.launch_actions import Arguments, Declarations
from sdop_ros.bringup.plan import FleetPlan, Process, parse_speed
from sdop_ros.errors import InputError
from sdop_ros.nodes.interface import topics
from sdop_ros.scenario import Scenario

_OWN: Declarations = {
    "world": ("", "An SDF world of your own to add the fleet to. By default one is generated."),
    "headless": ("false", "Run without Gazebo's window."),
    "render_engine": (RENDER_ENGINES[0], "ogre2, or ogre for older and virtual graphics."),
    "speed": ("1", "Times real time, at most. Lower it if the nodes cannot keep up."),
    "odometry": (odometry.AUTO, f"{odometry.HELP.capitalize()}."),
    # Launch reads this itself. Its own 5 s could kill Gazebo's command while that is still ending
    # the window and the server, which would then run on.
    "sigterm_timeout": ("20", "Seconds that each process has to end before it is forced to."),
}
# Fortress reads IGN_ variables, and later releases GZ_ ones.
_VARIABLE_PREFIXES = ("GZ", "IGN")


def gazebo() -> LaunchDescription:
    return actions.describe(actions.SIMULATING | _OWN | actions.WATCHING, _make_actions)


def _make_actions(arguments: Arguments) -> list[Any]:
    fleet = arguments.fleet()
    require_representable(fleet.scenario)
    if scanners := Imports(fleet.scenario, arguments["world"]).missing_scanners():
        fleet = FleetPlan(fleet.path, scanners)
    choice = arguments["odometry"]
    interfaces = odometry.interfaces(fleet.scenario, choice)
    imports = Imports(fleet.scenario, arguments["world"])
    release, options = _require_gazebo(), _options(arguments, fleet.scenario)
    folder = Path(tempfile.mkdtemp(prefix="sdop-gazebo-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    engine, speed = arguments["render_engine"], _speed(arguments)
    export(
        fleet.scenario,
        release,
        folder,
        render_engine=engine,
        speed=speed,
        odometry=choice,
        imports=imports,
        clock=topics.GAZEBO_CLOCK if imports.world else topics.CLOCK,
    )
    warnings = [*caveats(fleet.scenario, release, choice), *imports.caveats()]
    plan = fleet.outside_simulation(arguments.recording(), interfaces, world=imports.world)
    bridge = Process("parameter_bridge", {"config_file": str(folder / BRIDGE)})
    throttle = Process("sdop_clock_throttle", {"scenario": str(fleet.path)})
    bridge, throttle, *plan = arguments.in_namespace(
        fleet, [bridge, throttle, *plan], simulated=True
    )
    return [
        *actions.keep_local(arguments),
        *_keep_transport_local(arguments, partition=folder.name),
        *actions.warnings_about(fleet),
        *(LogInfo(msg=f"warning: {caveat}") for caveat in warnings),
        *actions.rviz(arguments, fleet, use_sim_time=True, simulated=True),
        *_find_models(imports),
        _simulator([*options, str(folder / WORLD)]),
        _bridge(bridge),
        *([_clock_throttle(throttle)] if imports.world else []),
        *actions.nodes(plan),
    ]


def _require_gazebo() -> Release:
    actions.require_package("ros_gz_sim")
    actions.require_package("ros_gz_bridge")
    release = installed_release()
    if release is None or shutil.which(release.command[0]) is None:
        distro = os.environ.get("ROS_DISTRO", "$ROS_DISTRO")
        raise InputError(
            "ros_gz_sim is installed, but its Gazebo is not on the PATH. Install it: "
            f"sudo apt install ros-{distro}-ros-gz"
        )
    return release


def _speed(arguments: Arguments) -> float:
    if math.isinf(speed := parse_speed(arguments["speed"])):
        raise InputError("Gazebo does not wait for the agents, so speed must be a number")
    return speed


def _options(arguments: Arguments, scenario: Scenario) -> list[str]:
    """Gazebo's command line. Without a display that it needs, it would crash and not say why."""
    engine, has_display = arguments["render_engine"], bool(os.environ.get("DISPLAY"))
    if engine not in RENDER_ENGINES:
        raise InputError(f"render_engine must be {' or '.join(RENDER_ENGINES)}, not {engine!r}")
    options = ["-r", "--render-engine", engine]
    if not arguments.flag("headless"):
        if not has_display:
            raise InputError("there is no display for Gazebo's window. Add headless:=true.")
        return options
    if has_display or not needs_renderer(scenario):
        return [*options, "-s"]
    if engine == "ogre":
        raise InputError(
            "ogre needs a display for the scanners, even when headless. Put `xvfb-run -a` before "
            "the command, or use render_engine:=ogre2."
        )
    return [*options, "-s", "--headless-rendering"]


def _keep_transport_local(arguments: Arguments, *, partition: str) -> list[Any]:
    """Gazebo has a transport of its own, in which two simulations would drive each other."""
    if arguments.flag("network"):
        return []
    settings = {
        f"{prefix}_{name}": value
        for prefix in _VARIABLE_PREFIXES
        for name, value in (("IP", "127.0.0.1"), ("PARTITION", partition))
    }
    relays = (f"{prefix}_RELAY" for prefix in _VARIABLE_PREFIXES)
    words = " ".join(f"{name}={value}" for name, value in settings.items())
    return [
        *(UnsetEnvironmentVariable(name) for name in relays if name in os.environ),
        *(SetEnvironmentVariable(name, value) for name, value in settings.items()),
        LogInfo(msg=f"To look in with Gazebo's own tools: {words}"),
    ]


def _find_models(imports: Imports) -> list[SetEnvironmentVariable]:
    folders = os.pathsep.join(map(str, imports.search_path))
    return [SetEnvironmentVariable(name, folders) for name in PATH_VARIABLES if imports]


def _clock_throttle(process: Process) -> Node:
    return Node(
        executable=sys.executable,
        exec_name=process.executable,
        arguments=["-m", "sdop_ros.nodes.simulation.clock_throttle"],
        ros_arguments=process.ros_arguments(),
        output="screen",
        on_exit=Shutdown(reason="the clock has ended"),
    )


def _simulator(command_line: list[str]) -> GroupAction:
    file = get_package_prefix("ros_gz_sim") / ROS_GZ_LAUNCH_FILE
    include = IncludeLaunchDescription(
        PythonLaunchDescriptionSource(str(file)),
        launch_arguments=[("gz_args", shlex.join(command_line)), ("on_exit_shutdown", "true")],
    )
    # ros_gz_sim starts Gazebo from a shell. Launch would signal only that shell, and leave Gazebo
    # running, so `exec` puts Gazebo in its place.
    in_place_of_the_shell = {"launch-prefix": "exec", "launch-prefix-filter": ""}
    return GroupAction([include], launch_configurations=in_place_of_the_shell)


def _bridge(process: Process) -> Node:
    return Node(
        package="ros_gz_bridge",
        executable=process.executable,
        ros_arguments=process.ros_arguments(),
        output="screen",
        on_exit=Shutdown(reason="the bridge has ended"),
        # It sometimes hangs as it ends, and has nothing to save.
        sigterm_timeout="3",
        sigkill_timeout="1",
    )
