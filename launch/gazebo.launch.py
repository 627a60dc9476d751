"""A whole fleet in Gazebo."""

from launch import LaunchDescription

from sdop_ros.bringup.gazebo import description


def generate_launch_description() -> LaunchDescription:
    return description.gazebo()
