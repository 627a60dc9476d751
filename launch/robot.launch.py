"""One physical robot's agent and watchdog."""

from launch import LaunchDescription

from sdop_ros.bringup import descriptions


def generate_launch_description() -> LaunchDescription:
    return descriptions.robot()
