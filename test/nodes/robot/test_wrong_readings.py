"""The stops for sensors that give wrong readings with fresh stamps, over DDS and in one run."""

import math

import numpy as np
import pytest

from support.fleets import ball, robots

pytestmark = pytest.mark.ros

LONG_DRIVE = {
    "protocol": {"stepsize": 1},
    "defaults": {"base": "turtlebot3_burger"},
    "robots": robots(([0, 0], ball(500, 0, 1))),
}
BEAMS = np.radians(np.arange(360))


def see_walls(rig, behind=math.inf, skid_rate=0.0):
    """A corridor 2 m wide, with a wall across it that stays so far `behind` the robot.

    At `skid_rate` the scanner turns in it, unknown to the pose.
    """
    from support.ros.plant import TICK_NS

    rng = np.random.default_rng(0)
    began = rig.now

    def scan(stamp):
        if rig.nanoseconds // TICK_NS % 4 == 0:
            beams = BEAMS + rig.plant.yaw + skid_rate * (rig.now - began)
            with np.errstate(divide="ignore"):
                ranges = np.minimum(1 / abs(np.sin(beams)), behind / np.maximum(-np.cos(beams), 0))
            rig.plant.publish_scan(stamp, (ranges * rng.normal(1, 0.01, 360)).tolist())

    rig.senses["scan"] = scan


@pytest.fixture(scope="module")
def shared_rig(tmp_path_factory):
    from support.ros.lab import open_lab
    from support.ros.plant import Rig

    with open_lab(tmp_path_factory.mktemp("readings")) as lab:
        rig = Rig(lab, LONG_DRIVE)
        rig.run_until(lambda: "no scan has come on /r1/scan" in lab.says())
        see_walls(rig)
        rig.run_until(lambda: rig.plant.moving and lab.says() == "driving")
        yield rig


@pytest.fixture
def rig(shared_rig):
    healthy = dict(shared_rig.senses)
    shared_rig.run_for(1.5)
    assert shared_rig.plant.moving
    yield shared_rig
    shared_rig.senses = healthy
    shared_rig.run_until_moving()


def assert_stops_within_30_cm_and_stays(rig, reason):
    """The plant's position is what its wheels have done, whatever the sensors are made to say."""
    before = list(rig.plant.position)
    rig.run_for(0.6)
    rig.assert_stops_in_time(reason)
    rig.run_for(4)
    assert reason in rig.lab.says()
    assert math.dist(before, rig.plant.position) < 0.3


def pause_and_start(rig):
    rig.lab.call("/sdop/stop")
    rig.run_for(1.5)
    rig.lab.call("/sdop/start")


def test_a_pose_that_repeats(rig):
    last = list(rig.plant.position)
    rig.senses["pose"] = lambda stamp: rig.plant.publish_pose(stamp, last)
    assert_stops_within_30_cm_and_stays(rig, "the pose does not change")


def test_a_pose_that_moves_against_the_command(rig):
    x, y = rig.plant.position

    def mirrored():
        return [2 * x - rig.plant.position[0], y]

    rig.senses["pose"] = lambda stamp: rig.plant.publish_pose(stamp, mirrored())
    assert_stops_within_30_cm_and_stays(rig, "the pose moves against the command")
    rig.plant.position = mirrored()
    rig.senses["pose"] = rig.plant.publish_pose
    pause_and_start(rig)


def test_wheels_that_slip(rig):
    see_walls(rig, behind=1.2)
    assert_stops_within_30_cm_and_stays(rig, "the wheels slip")
    see_walls(rig)
    pause_and_start(rig)


@pytest.mark.long
def test_a_robot_that_skids_round_unknown_to_its_odometry(lab):
    from support.ros.plant import Rig

    rig = Rig(lab, LONG_DRIVE)
    see_walls(rig)
    rig.run_until(lambda: rig.plant.moving and lab.says() == "driving")
    rig.run_for(2)
    see_walls(rig, skid_rate=1.5)
    assert_stops_within_30_cm_and_stays(rig, "the odometry cannot be trusted")
    see_walls(rig)
    rig.run_for(2)
    assert not rig.plant.moving
    pause_and_start(rig)
    rig.run_until_moving()


@pytest.mark.parametrize("nothing", [0.0, math.nan])
def test_a_scan_that_goes_empty(rig, nothing):
    rig.senses["scan"] = lambda stamp: rig.plant.publish_scan(stamp, [nothing] * 360)
    rig.assert_stops_in_time("the scan has gone empty")


def test_a_pose_that_is_tilted(rig):
    rig.senses["pose"] = lambda stamp: rig.plant.publish_pose(stamp, roll=0.3)
    rig.assert_stops_in_time("the source may be Y-up")


def test_a_second_clock_is_named(rig):
    from rosgraph_msgs.msg import Clock

    second = rig.lab.node.create_publisher(Clock, "/clock", 1)
    rig.run_until(lambda: "/clock has more than one publisher" in rig.lab.says())
    assert rig.plant.moving
    rig.lab.node.destroy_publisher(second)


def test_the_top_speed_is_a_parameter_and_a_base_that_ignores_it_is_named(rig, monkeypatch):
    from rcl_interfaces.srv import ListParameters, SetParameters
    from rclpy.parameter import Parameter

    def set_speed(value):
        speed = Parameter("max_speed", value=value).to_parameter_msg()
        request = SetParameters.Request(parameters=[speed])
        return rig.lab.call("/r1/sdop_agent/set_parameters", SetParameters, request).results[0]

    names = rig.lab.call("/r1/sdop_agent/list_parameters", ListParameters).result.names
    assert {"max_speed", "robot", "scenario"} <= set(names)
    for unfit in (0, math.nan, "slow"):
        assert "max_speed must be a number above 0.01" in set_speed(unfit).reason
    assert set_speed(0.04).successful
    rig.run_until(lambda: rig.plant.command[0] == pytest.approx(0.04))
    with monkeypatch.context() as patch:
        patch.setattr(rig.plant, "drive", lambda _: None)
        rig.run_until(lambda: rig.lab.says().startswith("driving; small commands do not move"))
        rig.run_until(lambda: not rig.plant.moving and "driven slowly" in rig.lab.says())
    assert set_speed(5).successful
    pause_and_start(rig)
    rig.run_until(lambda: rig.plant.command[0] == pytest.approx(0.22))
