"""The graph manager and the monitor, for a fleet of physical robots."""

from launch import LaunchDescription

from sdop_ros.bringup import descriptions


def generate_launch_description() -> LaunchDescription:
    return descriptions.station()
