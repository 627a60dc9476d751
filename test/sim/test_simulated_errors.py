"""The simulator's errors are as large as the scenario says."""

import math
from dataclasses import replace

import numpy as np
import pytest

from sdop_ros.geometry import Ball, norm, vector
from sdop_ros.motion import Command
from sdop_ros.sim import Ticks, World
from sdop_ros.sim.body import Body
from support.driving import fleet


def errors_after(command, steps, seeds=200, **imperfections):
    """Rows of x, y and yaw: each robot's belief, less the truth."""
    robot, rows = fleet([[0, 0]], imperfections=imperfections).robots[0], []
    for seed in range(seeds):
        body = Body(replace(robot, config=replace(robot.config, seed=seed)), period=1.0)
        body.command = command
        for _ in range(steps):
            body.advance()
        believed = body.measured_pose()
        rows.append([*(believed.position - body.pose.position), believed.yaw - body.pose.yaw])
    return np.array(rows)


AHEAD, TURN = Command(vector([0.2, 0])), Command(vector([0, 0]), 0.2)


@pytest.mark.parametrize(
    ("command", "imperfections", "spreads"),
    [
        (TURN, {"placement_error": 0.02, "placement_yaw_error": 0.04}, [0.02, 0.02, 0.04]),
        (AHEAD, {"odometry_distance_error": 0.01}, [0.02, 0, 0]),
        (TURN, {"odometry_turn_error": 0.02}, [0, 0, 0.04]),
        (AHEAD, {"odometry_veer": 0.02}, [0, 0.04, 0.04]),
        (AHEAD, {"localiser_error": 0.05, "localiser_yaw_error": 0.03}, [0.05, 0.05, 0.03]),
    ],
)
def test_the_errors_after_two_metres_or_two_radians(command, imperfections, spreads):
    found = errors_after(command, 10, **imperfections).std(axis=0)
    assert found == pytest.approx(spreads, rel=0.15, abs=0.002)


def test_a_localiser_gives_no_fix_while_the_robot_stands():
    body = Body(fleet([[0, 0]], imperfections={"localiser_error": 0.05}).robots[0], period=0.05)
    first = body.measured_pose().position
    for _ in range(50):
        body.advance()
    assert norm(first) > 0.0
    assert body.measured_pose().position == pytest.approx(first)


CLEAN = {"noise": 0, "noise_share": 0, "dropout": 0, "outliers": 0}


def test_scanners_see_only_the_turret():
    scenario = fleet([[0, 0], [1, 0]], scanner=CLEAN, imperfections={"turret_radius": 0.035})
    ranges = World(scenario, Ticks(20)).scans(0)["r0"].ranges
    assert ranges[0] == pytest.approx(1 - 0.035)
    assert np.count_nonzero(ranges) == 5


def test_a_scan_that_takes_time_is_skewed_by_a_turn():
    scenario = fleet([[0, 0]], scanner=CLEAN, imperfections={"scan_takes_time": True})
    world = World(scenario, Ticks(20))
    world.solids = (Ball([-2, 0], 0.05),)
    world.bodies["r0"].command = Command(vector([0, 0]), 1.0)
    for tick in range(4):
        world.scans(tick)
        world.advance()
    scan = world.scans(4)["r0"]
    beam = np.flatnonzero(scan.ranges).mean()
    yaw_then = scan.time + beam * scan.time_increment
    assert yaw_then == pytest.approx(0.1, abs=0.01)
    assert beam * scan.angle_increment + yaw_then == pytest.approx(math.pi, abs=0.01)
