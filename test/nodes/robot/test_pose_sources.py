import math
from importlib.util import find_spec

import pytest

from sdop_ros.scenario import build_scenario
from support.fleets import ball

pytestmark = pytest.mark.ros
needs_tf2 = pytest.mark.skipif(find_spec("tf2_ros") is None, reason="tf2_ros is not installed")


def open_source(lab, source, **keys):
    from sdop_ros.nodes.robot.pose_sources import open_pose_source

    robot = {"name": "r1", "start": [1, 2], "yaw": math.pi / 2, "region": ball(0, 0, 1), **keys}
    config = (
        build_scenario({"robots": [{**robot, "ros": {"pose_source": source}}]}).robots[0].config
    )
    poses, lab.node.every = [], lab.node.create_timer
    opened = open_pose_source(lab.node, config, lambda _, p: poses.append((*p.position, p.yaw)))
    return opened, poses


def message(message_type, position, yaw, frame, second=1):
    from support.ros.plant import fill_pose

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

    from support.ros.plant import LATCHED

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


def test_a_fix_from_before_the_agent_is_trusted_less_and_amcl_is_asked_for_another(lab):
    from geometry_msgs.msg import PoseWithCovarianceStamped as Fix
    from nav_msgs.msg import Odometry
    from std_srvs.srv import Empty

    from support.ros.plant import LATCHED

    def fix(x, second):
        made = message(Fix, (x, 0), 0, "map", second)
        made.pose.covariance[[0, 7, 35]] = 0.03**2, 0.04**2, 0.02**2
        return made

    amcl, asked = lab.node.create_publisher(Fix, "amcl_pose", LATCHED), []
    lab.node.create_service(Empty, "request_nomotion_update", lambda _, r: asked.append(r) or r)
    amcl.publish(fix(10, 1))
    source, poses = open_source(lab, "amcl")
    odometry, standing = (
        lab.node.create_publisher(Odometry, "odom", 1),
        message(Odometry, (5, 0), 0, "odom", 50),
    )
    send_until(lab, odometry, standing, lambda: asked)
    assert 2 * source.accuracy.position > 0.25
    assert 2 * source.accuracy.yaw > 0.2
    assert "older than the agent" in source.diagnose().warnings[0]
    amcl.publish(fix(10.2, 50))
    send_until(lab, odometry, standing, reads(poses, 10.2, 0, 0))
    assert source.accuracy == pytest.approx((0.04, 0.02))
    assert not source.diagnose().warnings


@pytest.mark.parametrize("topic", ["platform/odom", "odom"])
def test_a_jackals_odometry_is_heard_under_its_usual_name_or_the_plain_one(lab, topic):
    from nav_msgs.msg import Odometry

    source, poses = open_source(lab, "odom", base="jackal")
    odometry = lab.node.create_publisher(Odometry, topic, 1)
    send_until(lab, odometry, message(Odometry, (3, 0), 0.5, "map"), reads(poses, 3, 0, 0.5))
    assert source.accuracy is None


@needs_tf2
@pytest.mark.parametrize("base_frame", ["base_link", "r1/base_link"])
def test_tf(lab, base_frame):
    from geometry_msgs.msg import TransformStamped
    from tf2_msgs.msg import TFMessage

    def transform(parent, child, x, yaw):
        made = TransformStamped(child_frame_id=child)
        made.header.frame_id, made.header.stamp.sec = parent, 1
        made.transform.translation.x = x
        made.transform.rotation.z, made.transform.rotation.w = math.sin(yaw / 2), math.cos(yaw / 2)
        return made

    source, poses = open_source(lab, "tf")
    assert '"map" passed to lookupTransform' in lab.wait_for(lambda: source.problem)
    chain = [transform("map", "odom", 1.0, math.pi / 2), transform("odom", base_frame, 2.0, 0.0)]
    tf = lab.node.create_publisher(TFMessage, "/tf", 10)
    send_until(lab, tf, TFMessage(transforms=chain), lambda: poses)
    assert poses == [pytest.approx((1, 2, math.pi / 2))]
    assert source.problem is None


@needs_tf2
@pytest.mark.parametrize(("topic", "prefix"), [("/tf_static", "r1/"), ("/r1/tf_static", "")])
def test_the_scanners_mount_comes_from_tf(lab, topic, prefix):
    from geometry_msgs.msg import TransformStamped
    from tf2_msgs.msg import TFMessage

    from support.ros.plant import LATCHED, Rig

    mount = TransformStamped(child_frame_id=f"{prefix}base_scan")
    mount.header.frame_id, mount.transform.translation.x = f"{prefix}base_link", 0.05
    # Rolled over, and then turned by 1 rad.
    turn = mount.transform.rotation
    turn.x, turn.y, turn.w = math.cos(0.5), math.sin(0.5), 0.0
    robot = {"name": "r1", "start": [0, 0], "region": ball(0, 0, 1), "base": "turtlebot3_burger"}
    rig = Rig(lab, {"robots": [robot]})
    rig.with_scan()
    rig.run_until(lambda: "from the profile" in (lab.value("scanner mount") or ""))
    lab.node.create_publisher(TFMessage, topic, LATCHED).publish(TFMessage(transforms=[mount]))
    rig.run_until(lambda: "from tf" in lab.value("scanner mount"))
    assert lab.value("scanner mount") == "x 0.050, y 0.000, yaw 1.00, upside down, from tf"
