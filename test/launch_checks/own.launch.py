"""A user's own launch file, which includes ours and starts a process of its own."""

from launch import LaunchDescription
from launch.actions import ExecuteProcess, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource

from sdop_ros.scenario import share_directory


def generate_launch_description():
    ours = PythonLaunchDescriptionSource(str(share_directory() / "launch" / "sim.launch.py"))
    arguments = {"speed": "max", "set": "seed=3 robots.r1.start=[-1, 1]"}
    return LaunchDescription(
        [
            IncludeLaunchDescription(ours, launch_arguments=arguments.items()),
            ExecuteProcess(cmd=["sleep", "infinity"]),
        ]
    )
