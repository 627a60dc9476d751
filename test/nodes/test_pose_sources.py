import math
from importlib.util import find_spec

import pytest

from sdop_ros.scenario import build_scenario
from support.fleets import ball

pytestmark = pytest.mark.ros


def open_source(lab, source):
    from sdop_ros.nodes.robot.pose_sources import open_pose_source

    robot = {"name": "r1", "start": [1, 2], "yaw": math.pi / 2, "region": ball(0, 0, 1)}
    config = (
        build_scenario({"robots": [{**robot, "ros": {"pose_source": source}}]}).robots[0].config
    )
    poses, lab.node.every = [], lab.node.create_timer
    opened = open_pose_source(lab.node, config, lambda _, p: poses.append((*p.position, p.yaw)))
    return opened, poses


def message(message_type, position, yaw, frame, second=1):
    from support.plant import fill_pose

    made = message_type()
    made.header.frame_id, made.header.stamp.sec = frame, second
    fill_pose(getattr(made.pose, "pose", made.pose), position, yaw)
    return made


def send_until(lab, publisher, sent, condition):
    lab.wait_for(condition, meanwhile=lambda: (publisher.publish(sent), lab.spin()))


def reads(poses, *expected):
    return lambda: poses and poses[-1] == pytest.approx(expected)


def test_odom_from_start(lab):
    from nav_msgs.msg import Odometry

    _, poses = open_source(lab, "odom_from_start")
    odometry = lab.node.create_publisher(Odometry, "odom", 1)
    send_until(lab, odometry, message(Odometry, (3, 0), 0.5, "odom"), lambda: poses)
    assert poses[-1] == pytest.approx((1, 5, math.pi / 2 + 0.5))


def test_pose_and_a_message_in_another_frame(lab):
    from geometry_msgs.msg import PoseStamped

    source, poses = open_source(lab, "pose")
    mocap = lab.node.create_publisher(PoseStamped, "pose", 1)
    send_until(lab, mocap, message(PoseStamped, (3, 4), -1, "world"), lambda: poses)
    send_until(lab, mocap, message(PoseStamped, (9, 9), 0, "camera"), lambda: source.dropped)
    assert poses[-1] == pytest.approx((3, 4, -1))


def test_a_latched_amcl_pose_is_carried_forward_by_odometry(lab):
    from geometry_msgs.msg import PoseWithCovarianceStamped as Fix
    from nav_msgs.msg import Odometry

    from support.plant import LATCHED

    amcl = lab.node.create_publisher(Fix, "amcl_pose", LATCHED)
    amcl.publish(message(Fix, (10, 20), math.pi / 2, "map"))
    _, poses = open_source(lab, "amcl")
    odometry = lab.node.create_publisher(Odometry, "odom", 1)
    send_until(lab, odometry, message(Odometry, (5, 0), 0, "odom", 2), lambda: poses)
    assert poses[-1] == pytest.approx((10, 20, math.pi / 2))
    moved = message(Odometry, (7, 0), 0, "odom", 3)
    send_until(lab, odometry, moved, reads(poses, 10, 22, math.pi / 2))
    # A late fix belongs with the odometry of its own time, 2 m back.
    amcl.publish(message(Fix, (11, 20), math.pi / 2, "map", 2))
    send_until(lab, odometry, moved, reads(poses, 11, 22, math.pi / 2))


@pytest.mark.skipif(find_spec("tf2_ros") is None, reason="tf2_ros is not installed")
def test_tf(lab):
    from geometry_msgs.msg import TransformStamped
    from tf2_msgs.msg import TFMessage

    def transform(parent, child, x, yaw):
        made = TransformStamped(child_frame_id=child)
        made.header.frame_id, made.header.stamp.sec = parent, 1
        made.transform.translation.x = x
        made.transform.rotation.z, made.transform.rotation.w = math.sin(yaw / 2), math.cos(yaw / 2)
        return made

    _, poses = open_source(lab, "tf")
    chain = [transform("map", "odom", 1.0, math.pi / 2), transform("odom", "base_link", 2.0, 0.0)]
    tf = lab.node.create_publisher(TFMessage, "/tf", 10)
    send_until(lab, tf, TFMessage(transforms=chain), lambda: poses)
    assert poses == [pytest.approx((1, 2, math.pi / 2))]
