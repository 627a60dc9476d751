"""Every kind of robot in a real Gazebo, without agents: what it scans, and how it drives."""

import math
from functools import partial

import numpy as np
import pytest

from sdop_ros.geometry import Ball, Pose, norm, rotate, vector
from support.ros.gazebo import menagerie, needs_gazebo, running_gazebo

pytestmark = [needs_gazebo, pytest.mark.ros]

SCENARIO = menagerie()


class Rig:
    def __init__(self, lab):
        from geometry_msgs.msg import Twist, TwistStamped
        from nav_msgs.msg import Odometry
        from sensor_msgs.msg import LaserScan

        self._lab, self.odometry, self.scans, self._drives = lab, {}, {}, []
        for robot in SCENARIO.robots:
            name, kind = robot.name, TwistStamped if robot.config.ros.stamped else Twist
            keep_pose, keep_scan = (
                partial(d.__setitem__, name) for d in (self.odometry, self.scans)
            )
            lab.node.create_subscription(Odometry, f"/{name}/odom", keep_pose, 1)
            lab.node.create_subscription(LaserScan, f"/{name}/scan", keep_scan, 1)
            self._drives.append(lab.node.create_publisher(kind, f"/{name}/cmd_vel", 1))

    def is_ready(self):
        heard = len(self.odometry) == len(self.scans) == len(SCENARIO.robots)
        return heard and all(drive.get_subscription_count() for drive in self._drives)

    def state(self, name):
        from sdop_ros.nodes.interface.conversions import from_pose, seconds

        pose, stamp = self.odometry[name].pose.pose, self.odometry[name].header.stamp
        return seconds(stamp), from_pose(pose.position, pose.orientation, 2)

    def hold(self, x, y, turn, duration, only=""):
        """Repeat a command for some simulated time."""
        end = max(self.state(name)[0] for name in self.odometry) + duration

        def is_over():
            for drive in (d for d in self._drives if d.topic_name.startswith(f"/{only}")):
                message = drive.msg_type()
                twist = getattr(message, "twist", message)
                twist.linear.x, twist.linear.y, twist.angular.z = x, y, turn
                drive.publish(message)
            return all(self.state(name)[0] >= end for name in self.odometry)

        self._lab.wait_for(is_over)


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    with running_gazebo(SCENARIO, tmp_path_factory.mktemp("gazebo")) as lab:
        made = Rig(lab)
        lab.wait_for(made.is_ready)
        yield made


@pytest.mark.parametrize("robot", SCENARIO.robots, ids=SCENARIO.names)
def test_a_scan_shows_the_objects_and_the_other_bodies(rig, robot):
    rig.hold(0.0, 0.0, 0.0, duration=0.5)
    x, y, yaw = robot.config.base.mount
    scan, eye = rig.scans[robot.name], rig.state(robot.name)[1].compose(Pose(vector([x, y]), yaw))
    others = [
        Ball(rig.state(other.name)[1].position, other.config.base.radius)
        for other in SCENARIO.robots
        if other is not robot and other.config.base.has_body
    ]
    bearings = scan.angle_min + scan.angle_increment * np.arange(len(scan.ranges))
    angles = eye.yaw + (-bearings if robot.config.base.scanner_upside_down else bearings)
    rays = np.column_stack([np.cos(angles), np.sin(angles)])
    casts = np.array([thing.cast_rays(eye.position, rays) for thing in (*SCENARIO.solids, *others)])
    true, measured = (np.minimum(r, scan.range_max) for r in (casts.min(axis=0), scan.ranges))
    # A beam that grazes an edge may fall on either side of it.
    assert (np.abs(measured - true) > 0.02).sum() <= 5
    assert (true < scan.range_max).sum() > 100


@pytest.mark.parametrize("command", [(0.1, 0.0, 0.0), (-0.1, 0.1, 0.0), (0.0, 0.0, 1.0)])
def test_each_base_follows_a_command_as_far_as_it_can(rig, command):
    rig.hold(*command, duration=1.0)
    before = {name: rig.state(name) for name in SCENARIO.names}
    rig.hold(*command, duration=0.5)
    after = {name: rig.state(name) for name in SCENARIO.names}
    rig.hold(0.0, 0.0, 0.0, duration=0.5)
    for robot in SCENARIO.robots:
        (start, here), (end, there), base = before[robot.name], after[robot.name], robot.config.base
        moved = here.inverse().compose(there)
        x, y, turn = command
        possible = (max(x, -math.inf if base.reverse else 0), y * (base.type == "holonomic"), turn)
        measured = np.array([*moved.position, moved.yaw]) / (end - start)
        np.testing.assert_allclose(measured, possible, atol=0.01, err_msg=robot.name)


@pytest.mark.parametrize("obstacle", SCENARIO.obstacles[:2], ids=["ellipse", "triangle"])
def test_a_mesh_stops_a_robot(rig, obstacle):
    radius, gaps = SCENARIO.robot("omni").config.base.radius, []
    while len(gaps) < 100 and sum(gap < 0.01 for gap in gaps) < 5:
        position, yaw = rig.state("omni")[1]
        toward = obstacle.center - position
        rig.hold(*rotate(0.5 * toward / norm(toward), -yaw).tolist(), 0.0, 0.2, only="omni")
        gaps.append(obstacle.distance(rig.state("omni")[1].position) - radius)
    rig.hold(0.0, 0.0, 0.0, duration=0.2)
    assert min(gaps) == pytest.approx(0.0, abs=0.01)
