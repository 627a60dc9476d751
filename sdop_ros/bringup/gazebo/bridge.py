"""The ros_gz_bridge configuration: one clock, and each robot's topics in its namespace."""

import yaml

from sdop_ros.bringup.gazebo.odometry import AUTO, uses_wheel_odometry
from sdop_ros.bringup.gazebo.releases import Release
from sdop_ros.nodes.interface import topics
from sdop_ros.scenario import Scenario

# On Gazebo's side, under each robot's name, whatever the scenario calls them in ROS.
COMMAND, ODOMETRY, SCAN, TRUTH = "cmd_vel", "odom", "scan", "truth"


def bridge_file(
    scenario: Scenario, release: Release, odometry: str = AUTO, clock: str = topics.CLOCK
) -> str:
    def entry(ros_topic: str, ros_type: str, gazebo_topic: str, message: str) -> dict[str, str]:
        return {
            "ros_topic_name": ros_topic,
            "ros_type_name": ros_type,
            "gz_topic_name": gazebo_topic,
            "gz_type_name": release.message(message),
            "direction": "ROS_TO_GZ" if message == "Twist" else "GZ_TO_ROS",
        }

    entries = [entry(clock, "rosgraph_msgs/msg/Clock", "/clock", "Clock")]
    for robot in scenario.robots:
        ros = topics.in_simulation(robot.config.ros)
        twist = "TwistStamped" if ros.stamped else "Twist"
        own = [
            (ros.cmd_vel_topic, f"geometry_msgs/msg/{twist}", COMMAND, "Twist"),
            (ros.pose_topic, "nav_msgs/msg/Odometry", ODOMETRY, "Odometry"),
        ]
        if robot.scanner is not None:
            own.append((ros.scan_topic, "sensor_msgs/msg/LaserScan", SCAN, "LaserScan"))
        if uses_wheel_odometry(robot, odometry):
            own.append((topics.TRUE_ODOMETRY, "nav_msgs/msg/Odometry", TRUTH, "Odometry"))
        for ros_topic, ros_type, gazebo_topic, message in own:
            ros_name = topics.of_robot(robot.name, ros_topic)
            gazebo_name = topics.of_robot(robot.name, gazebo_topic)
            entries.append(entry(ros_name, ros_type, gazebo_name, message))
    return yaml.safe_dump(entries, sort_keys=False)
