"""A whole fleet in the built-in simulator."""

from launch import LaunchDescription

from sdop_ros.bringup import descriptions


def generate_launch_description() -> LaunchDescription:
    return descriptions.sim()
