"""The bridge file against both of its ends: the world's topics, and running agents'."""

import pytest
import yaml

from sdop_ros.bringup.gazebo.bridge import bridge_file
from sdop_ros.bringup.gazebo.releases import FORTRESS, HARMONIC
from sdop_ros.bringup.plan import FleetPlan, Recording
from support.ros.gazebo import fleet, menagerie, world_of

MOCAP = {"pose_source": "pose", "pose_topic": "/mocap/r2", "scan_topic": "/lidar", "stamped": True}
JACKAL = {"pose_source": "odom_from_start", "pose_topic": "platform/odom", "cmd_vel_topic": "go"}


def entries(scenario, release=HARMONIC):
    return yaml.safe_load(bridge_file(scenario, release))


def test_every_topic_of_the_world_is_bridged_once_and_so_is_the_clock():
    world = world_of(menagerie())
    topics = [element.text for tag in ("topic", "odom_topic") for element in world.iter(tag)]
    assert sorted(e["gz_topic_name"] for e in entries(menagerie())) == sorted(["/clock", *topics])


def test_only_commands_go_to_gazebo():
    assert {(e["gz_type_name"], e["direction"]) for e in entries(menagerie(), FORTRESS)} == {
        ("ignition.msgs.Clock", "GZ_TO_ROS"),
        ("ignition.msgs.LaserScan", "GZ_TO_ROS"),
        ("ignition.msgs.Odometry", "GZ_TO_ROS"),
        ("ignition.msgs.Twist", "ROS_TO_GZ"),
    }


def test_every_topic_is_in_its_robots_namespace_and_a_robot_without_a_scanner_has_no_scan():
    scenario = fleet({"ros": JACKAL}, {"ros": MOCAP, "scanner": {}})
    assert [entry["ros_topic_name"] for entry in entries(scenario)] == [
        *("/clock", "/r1/go", "/r1/platform/odom"),
        *("/r2/cmd_vel", "/r2/odom", "/r2/lidar"),
    ]


@pytest.mark.ros
def test_running_agents_use_the_bridged_topics(lab):
    from geometry_msgs.msg import Twist
    from rosgraph_msgs.msg import Clock

    scenario = fleet({"ros": JACKAL, "scanner": {}}, {"ros": MOCAP, "scanner": {}})
    lab.scenario_path.write_bytes(scenario.source)
    for process in FleetPlan(lab.scenario_path).outside_simulation(Recording()):
        if process.executable == "sdop_agent":
            lab.start(process.executable, **process.parameters)

    def types_in_use(entry):
        topic = entry["ros_topic_name"]
        if entry["direction"] == "ROS_TO_GZ":
            return {info.topic_type for info in lab.node.get_publishers_info_by_topic(topic)}
        return {info.topic_type for info in lab.node.get_subscriptions_info_by_topic(topic)}

    # An agent on `stamped: auto` advertises once its clock runs and a base listens.
    lab.listen(Twist, "/r1/go")
    clock, tick = lab.node.create_publisher(Clock, "/clock", 1), Clock()

    def run_the_clock():
        tick.clock.sec += 1
        clock.publish(tick)
        lab.spin(0.1)

    bridged = entries(scenario)
    lab.wait_for(lambda: all(map(types_in_use, bridged)), meanwhile=run_the_clock)
    assert [types_in_use(entry) for entry in bridged] == [{e["ros_type_name"]} for e in bridged]


def test_a_profiles_own_topic_names_are_not_used_in_simulation():
    bridged = entries(fleet({"base": "jackal", "scanner": {}}))
    assert [entry["ros_topic_name"] for entry in bridged[2:]] == ["/r1/odom", "/r1/scan"]
