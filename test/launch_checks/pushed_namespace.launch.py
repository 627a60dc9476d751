"""The launch files for real robots under a pushed namespace, with the simulator as the bases."""

from launch import LaunchDescription
from launch.actions import GroupAction, IncludeLaunchDescription, OpaqueFunction
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import PushRosNamespace

from sdop_ros.bringup.launch_actions import nodes
from sdop_ros.bringup.plan import FleetPlan, Recording
from sdop_ros.nodes.interface.namespaces import remappings
from sdop_ros.scenario import share_directory


def include(namespace, file, **arguments):
    source = PythonLaunchDescriptionSource(str(share_directory() / "launch" / file))
    given = {
        "scenario": LaunchConfiguration("scenario"),
        "use_sim_time": "true",
        **arguments,
    }.items()
    ours = IncludeLaunchDescription(source, launch_arguments=given)
    return GroupAction([PushRosNamespace(namespace), ours])


def bases(context):
    fleet = FleetPlan(context.launch_configurations["scenario"])
    simulator, *_ = fleet.built_in_simulation(Recording(), speed=1.0)
    return nodes([simulator.under("/lab", remappings(fleet.scenario, "/lab", simulated=False))])


def generate_launch_description():
    return LaunchDescription(
        [
            OpaqueFunction(function=bases),
            include("lab", "station.launch.py"),
            include("lab", "robot.launch.py", robot="r1"),
            include("lab", "robot.launch.py", robot="r2"),
            include("lab/r3", "robot.launch.py", robot="r3"),
        ]
    )
