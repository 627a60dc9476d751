"""Sensors that give wrong readings with fresh stamps, and errors that only look like that."""

import math
from dataclasses import replace

import numpy as np
import pytest

from sdop_ros.agent import motion_monitor as monitor
from sdop_ros.geometry import Pose, norm
from sdop_ros.laser.scan_health import WENT_EMPTY
from sdop_ros.motion import Command
from support.driving import BURGER, ROUGH, Drive, box, fleet

ROOM = [box(4, 0, 0.1, 5), box(-1, 0, 0.1, 5), box(1.5, 2.5, 5, 0.1), box(1.5, -2.5, 5, 0.1)]
CORRIDOR = [box(0, 0.7, 40, 0.1), box(0, -0.7, 40, 0.1)]
LOCALISER = {"localiser_error": 0.05, "localiser_yaw_error": 0.035}
DRIFT = {"odometry_distance_error": 0.03, "odometry_turn_error": 0.06, "odometry_veer": 0.05}


class OneRobot(Drive):
    """On its way along x, with a fault that a test puts between it and its base."""

    def __init__(self, goal=(3.3, 0), start=(0, 0), **options):
        super().__init__(fleet([start], goal, **options))
        self.body, self.agent = self.world.bodies["r0"], self.agents["r0"]

    def freeze_pose(self):
        frozen = self.body.pose
        self.body.measured_pose = lambda: frozen
        return frozen

    def obey(self, change):
        advance = self.body.advance

        def changed():
            self.body.command = change(self.body.command)
            advance()

        self.body.advance = changed

    def change_scans(self, change):
        scans = self.world.scans
        self.world.scans = lambda tick: {n: change(s) for n, s in scans(tick).items()}

    def holds_during(self, seconds):
        return {self.run(0.25).agent.hold for _ in range(round(4 * seconds))} - {None}


@pytest.mark.parametrize("lag", [0, 0.2])
@pytest.mark.parametrize("after", [0, 2, 2.1])
def test_a_frozen_pose_stops_it_within_30_cm_until_the_pose_comes_back(after, lag):
    robot = OneRobot(imperfections={"lag": lag}).run(after)
    frozen = robot.freeze_pose()
    assert robot.run(8).agent.hold == monitor.POSE_STILL
    assert norm(robot.body.pose.position - frozen.position) < 0.3
    del robot.body.measured_pose
    assert robot.settle(20).positions[0] == pytest.approx((3.3, 0), abs=0.02)


def test_a_frozen_pose_stops_it_turning_on_the_spot():
    robot = OneRobot(goal=(-3, 0.1))
    robot.freeze_pose()
    assert robot.run(1).agent.hold == monitor.POSE_STILL


@pytest.mark.parametrize("flip", [math.pi, math.pi / 2])
def test_a_heading_that_flips_stops_it_within_30_cm(flip):
    robot = OneRobot().run(2)
    robot.body.measured_pose = lambda: Pose(robot.body.pose.position, robot.body.pose.yaw + flip)
    flipped_at = robot.run(1).body.pose.position
    assert robot.run(8).agent.hold == monitor.POSE_ELSEWHERE
    assert norm(robot.body.pose.position - flipped_at) < 0.3


def test_wheels_that_slip_stop_it_within_30_cm():
    robot = OneRobot(start=(1.5, 0), obstacles=ROOM).run(2)
    pinned, scans = robot.body.pose, robot.world.scans

    def from_where_it_is_pinned(tick):
        believed, robot.body.pose = robot.body.pose, pinned
        taken, robot.body.pose = scans(tick), believed
        return taken

    robot.world.scans = from_where_it_is_pinned
    assert robot.run(5).agent.hold == monitor.WHEELS_SLIP
    assert norm(robot.body.pose.position - pinned.position) < 0.3


@pytest.mark.parametrize(("skid", "hold"), [(0.0, None), (0.4, None), (2.0, monitor.SKIDDED)])
def test_a_skid_that_the_odometry_misses_stops_it_unless_it_is_small(skid, hold):
    robot = OneRobot(start=(0, 1), obstacles=[*ROOM, box(1, 1.9, 0.6, 0.6)], imperfections=DRIFT)
    robot.run(2)
    for _ in range(20):
        robot.body.pose = robot.body.pose._replace(yaw=robot.body.pose.yaw + skid / 20)
        robot.run(0.05)
    assert robot.run(2).agent.hold == hold


@pytest.mark.parametrize(("shared", "later"), [(False, monitor.POSE_STILL), (True, None)])
def test_a_shared_robot_that_was_held_back_tries_again_if_its_scans_agree(shared, later):
    robot, held = OneRobot(start=(1.5, 0), obstacles=ROOM, ros={"share_cmd_vel": shared}), [True]
    robot.run(1).obey(lambda command: Command.zero(2) if held else command)
    assert robot.run(2).agent.hold == monitor.POSE_STILL
    held.clear()
    assert robot.run(3).agent.hold == later


def test_a_dead_band_is_named_before_the_robot_stops_for_it():
    robot = OneRobot(goal=(0.3, 0))
    robot.obey(lambda command: Command(command.linear * (norm(command.linear) > 0.07)))
    while monitor.DEAD_BAND not in robot.run(0.1).agent.diagnose().warnings:
        assert robot.t < 10
    assert robot.agent.hold is None
    assert robot.run(3).agent.hold == monitor.POSE_STILL_AT_SMALL_COMMANDS


@pytest.mark.parametrize("mirrored", [False, True])
def test_scans_that_turn_the_wrong_way_are_named(mirrored):
    robot = OneRobot(goal=(-0.5, 0.1), obstacles=ROOM)
    if mirrored:
        robot.change_scans(lambda scan: replace(scan, ranges=scan.ranges[::-1]))
    assert (monitor.MIRRORED in robot.run(2).agent.diagnose().warnings) == mirrored


@pytest.mark.parametrize("nothing", [0.0, math.nan, math.inf])
@pytest.mark.parametrize("obstacles", [ROOM, [box(2, 0.6, 0.4, 0.4)]])
def test_a_scan_that_goes_empty_stops_it_until_it_sees_again(obstacles, nothing):
    robot, failed = OneRobot(obstacles=obstacles).run(2), [True]
    robot.change_scans(lambda s: replace(s, ranges=np.full(360, nothing)) if failed else s)
    assert robot.run(0.25).agent.hold == robot.run(5).agent.hold == WENT_EMPTY
    failed.clear()
    assert robot.run(0.5).agent.hold is None


@pytest.mark.parametrize(("beams", "hold"), [([10, 200], WENT_EMPTY), ([10, 11], None)])
def test_strays_do_not_show_that_a_scanner_works_but_one_small_thing_does(beams, hold):
    robot, ranges = OneRobot(obstacles=ROOM).run(2), np.zeros(360)
    ranges[beams] = 2.0
    robot.change_scans(lambda scan: replace(scan, ranges=ranges * (1 + scan.time / 100)))
    assert robot.run(1).agent.hold == hold


@pytest.mark.parametrize("view", [math.tau, 3.0])
def test_driving_out_into_an_empty_hall_stops_nothing(view):
    scanner = {"field_of_view": view, "outliers": 0}
    robot = OneRobot(goal=(-4, 0.1), obstacles=[box(0.8, 0, 0.4, 1)], scanner=scanner)
    assert not robot.holds_during(20)
    assert robot.body.pose.position[0] < -3.5


@pytest.mark.parametrize(
    "options",
    [
        {"imperfections": {**ROUGH, **LOCALISER, **DRIFT}},
        {"imperfections": ROUGH, "rate": 2},
        {"imperfections": ROUGH, "base": "jackal", "obstacles": ROOM},
        {"base": {"profile": BURGER, "max_speed": 0.5}, "obstacles": CORRIDOR},
    ],
)
def test_ordinary_errors_and_a_featureless_corridor_stop_nothing(options):
    robot = OneRobot(goal=(2, 0.1), yaw=2.5, **options)
    assert not robot.holds_during(12)
    assert not robot.agent.diagnose().warnings
    assert robot.body.pose.position[0] > 1
