"""A plan as launch actions, and the launch arguments that several launch files share."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ament_index_python.packages import PackageNotFoundError, get_package_prefix
from launch import LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    LogInfo,
    OpaqueFunction,
    SetEnvironmentVariable,
    Shutdown,
    UnsetEnvironmentVariable,
    UnsetLaunchConfiguration,
)
from launch_ros.actions import Node

from sdop_ros.analysis.check import setup_warnings
from sdop_ros.bringup import isolation
from sdop_ros.bringup.plan import MONITOR, FleetPlan, Process, Recording
from sdop_ros.errors import InputError
from sdop_ros.nodes.interface import namespaces
from sdop_ros.scenario import share_directory
from sdop_ros.scenario.changes import parse_changes, split_settings

PACKAGE = "sdop_ros"

_PUSHED_NAMESPACE = "ros_namespace"

# Each is a default and a description. An argument without a default must be given.
Declarations = dict[str, tuple[str | None, str]]

SCENARIO_HELP = "A scenario file, or the name of a bundled one."
CHANGING: Declarations = {
    "set": ("", 'Changes to the scenario, like "seed=3 graph.loss=0.3".'),
}
WATCHING: Declarations = {
    "out": ("", "The folder to record the run in."),
    "overwrite": ("false", "Replace an earlier run in that folder."),
    "exit_on_finish": ("false", "End when the robots have met or time is up."),
    "rviz": ("false", "Open RViz on the fleet."),
}
SIMULATING: Declarations = {
    "scenario": ("turtlebots", SCENARIO_HELP),
    **CHANGING,
    "network": ("false", "Let traffic leave this machine, where it could drive a real robot."),
}


class Arguments:
    """The values of a launch file's arguments."""

    def __init__(self, context: LaunchContext) -> None:
        self._values = context.launch_configurations
        self.namespace = namespaces.normalised(self._values.get(_PUSHED_NAMESPACE, ""))
        """The fleet's, which is the one that the user's launch file has pushed."""

    def __getitem__(self, name: str) -> str:
        return str(self._values[name])

    def flag(self, name: str) -> bool:
        if self[name].lower() not in ("true", "false", "1", "0"):
            raise InputError(f"{name} must be true or false, not {self[name]!r}")
        return self[name].lower() in ("true", "1")

    def fleet(self) -> FleetPlan:
        return FleetPlan(self["scenario"], parse_changes(split_settings(self["set"]), "set:="))

    def in_namespace(
        self, fleet: FleetPlan, plan: Sequence[Process], *, simulated: bool
    ) -> list[Process]:
        moved = namespaces.remappings(fleet.scenario, self.namespace, simulated=simulated)
        return [process.under(self.namespace, moved) for process in plan]

    def recording(self) -> Recording:
        return Recording(
            out=Path(self["out"]).expanduser() if self["out"] else None,
            overwrite=self.flag("overwrite"),
            exit_on_finish=self.flag("exit_on_finish"),
        )


def describe(
    declarations: Declarations, make_actions: Callable[[Arguments], list[Any]]
) -> LaunchDescription:
    """The actions are a group, so that the variables they set do not reach a user's processes."""

    def group(context: LaunchContext) -> list[GroupAction]:
        # Each process is told its whole namespace, and launch_ros must not add another.
        unpush = UnsetLaunchConfiguration(_PUSHED_NAMESPACE)
        return [GroupAction([unpush, *make_actions(Arguments(context))])]

    return LaunchDescription(
        [
            *(
                DeclareLaunchArgument(name, default_value=default, description=description)
                for name, (default, description) in declarations.items()
            ),
            OpaqueFunction(function=group),
        ]
    )


def nodes(plan: Sequence[Process]) -> list[Node]:
    return [
        Node(
            package=PACKAGE,
            executable=process.executable,
            ros_arguments=process.ros_arguments(),
            output="screen",
            respawn=process.respawn,
            respawn_delay=1.0,
            on_exit=Shutdown(reason="the run is over") if _ends_the_launch(process) else None,
        )
        for process in plan
    ]


def warnings_about(fleet: FleetPlan) -> list[LogInfo]:
    return [LogInfo(msg=f"warning: {warning}") for warning in setup_warnings(fleet.scenario)]


def keep_local(arguments: Arguments) -> list[Any]:
    """Keep a simulation's traffic on this machine, unless `network` says otherwise."""
    if arguments.flag("network"):
        return []
    settings = isolation.local_settings(os.environ)
    return [
        *(UnsetEnvironmentVariable(name) for name in isolation.ROUTES_OUT if name in os.environ),
        *(SetEnvironmentVariable(name, value) for name, value in settings.items()),
        LogInfo(msg=isolation.how_to_look_in(os.environ, isolation.local_environment(os.environ))),
    ]


def rviz(
    arguments: Arguments, fleet: FleetPlan, *, use_sim_time: bool, simulated: bool
) -> list[Node]:
    if not arguments.flag("rviz"):
        return []
    require_package("rviz2")
    configuration = share_directory() / "config" / "sdop.rviz"
    moved = namespaces.remappings(fleet.scenario, arguments.namespace, simulated=simulated)
    return [
        Node(
            package="rviz2",
            executable="rviz2",
            arguments=["-d", str(configuration), "-f", fleet.scenario.frame],
            parameters=[{"use_sim_time": use_sim_time}],
            namespace=arguments.namespace or None,
            remappings=list(moved.items()),
        )
    ]


def require_package(name: str) -> None:
    try:
        get_package_prefix(name)
    except PackageNotFoundError:
        apt_name = f"ros-{os.environ.get('ROS_DISTRO', '$ROS_DISTRO')}-{name.replace('_', '-')}"
        raise InputError(
            f"{name} is not installed. Install it: sudo apt install {apt_name}"
        ) from None


def _ends_the_launch(process: Process) -> bool:
    return process.executable == MONITOR and process.parameters["exit_on_finish"] is True
