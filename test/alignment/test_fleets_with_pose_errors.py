"""Whole fleets, judged on their true poses."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.alignment import meet
from benchmarks.worlds.pose_errors import (
    POSE_ERRORS,
    TURRETS,
    by_the_papers_protocol,
    lab,
    without_scanners,
)
from sdop_ros.geometry import Ball, Pose, norm, vector
from sdop_ros.motion import Place
from sdop_ros.network import Channel
from support.driving import Drive, fleet, ring

LONG = pytest.mark.long
MISPLACED = {"placement_error": 0.1, "placement_yaw_error": 0.15, **TURRETS}


def scanning(starts, goals=0.0, imperfections=MISPLACED, **options):
    options.update(imperfections=imperfections, safety={"require_scan": True})
    return Drive(fleet(starts, goals, **options))


def disagreement(drive):
    """The most by which any robot misplaces another, in its own frame."""
    believed = {name: agent.status().pose for name, agent in drive.agents.items()}
    true = {name: body.pose for name, body in drive.world.bodies.items()}

    def seen(poses, a, b):
        return poses[a].inverse().compose(poses[b]).position

    pairs = itertools.permutations(true, 2)
    return max(norm(seen(believed, a, b) - seen(true, a, b)) for a, b in pairs)


def assert_met(run, within):
    assert run.at_rest
    assert run.clearance > 0.03
    assert run.off_center < within
    assert not run.displaced
    assert run.stops == ()


@pytest.mark.parametrize(("errors", "seed"), [("odometry", 40), ("localiser", 10), ("guessed", 20)])
def test_three_robots_meet(errors, seed):
    assert_met(meet(lab(seed, errors), still_for=3.0), within=0.03)


@LONG
@pytest.mark.parametrize("errors", POSE_ERRORS)
@pytest.mark.parametrize("seed", [13, 43, 47])
def test_larger_fleets_meet_among_legs_or_with_a_passer_by_and_stay_stopped(errors, seed):
    assert_met(meet(lab(seed, errors), still_for=20.0), within=0.03)


@LONG
@pytest.mark.parametrize("errors", ["odometry", "localiser"])
def test_the_papers_protocol_parks(errors):
    assert_met(meet(by_the_papers_protocol(1, errors)), within=0.05)


@pytest.mark.parametrize("errors", ["odometry", "localiser"])
def test_robots_without_scanners_keep_apart_by_their_stated_accuracy(errors):
    data = without_scanners(1, errors)
    run = meet(data, still_for=2.0)
    assert run.at_rest
    assert run.clearance > 2 * data["defaults"]["ros"]["pose_accuracy"]


def test_robots_align_while_they_wait_for_the_start():
    drive = scanning(ring(3, 0.6))
    drive.paused = set(drive.agents)
    assert disagreement(drive.run(0.1)) > 0.15
    assert disagreement(drive.run(4.0)) < 0.02
    status = drive.agents["r0"].status().alignment
    assert (status.aligned_with, status.problem) == (2, None)
    assert 0.0 < status.uncertainty < 0.02


def test_without_alignment_the_pose_stays_as_given_and_robots_still_keep_clear():
    drive = scanning(ring(3, 0.8), alignment=False).run(10.0)
    assert drive.clearance > 0.03
    for name, agent in drive.agents.items():
        given = drive.world.bodies[name].measured_pose()
        assert agent.status().pose.position == pytest.approx(given.position, abs=0.012)
        assert agent.diagnose().values["frame alignment"] == "off"


def test_motion_capture_is_trusted_and_the_others_align_to_it():
    scenario = scanning(ring(3, 0.6)).scenario
    first = scenario.robots[0]
    config = replace(first.config, ros=replace(first.config.ros, pose_source="pose"))
    exact = replace(first.imperfections, placement_error=0.0, placement_yaw_error=0.0)
    first = replace(first, config=config, imperfections=exact)
    drive = Drive(replace(scenario, robots=(first, *scenario.robots[1:]))).settle(within=15)
    assert not drive.agents["r0"].status().alignment.shift.any()
    assert norm(drive.positions.mean(axis=0)) < 0.02


@pytest.mark.parametrize("name", ["r0", "r2"])
def test_a_robot_that_restarts_in_a_parked_fleet_aligns_again(name):
    drive = scanning(ring(3, 0.8)).settle(within=20)
    before = drive.positions.mean(axis=0)
    drive.restart(name)
    assert drive.run(3.0).settle(within=25).places == [Place.PARKED] * 3
    assert disagreement(drive) < 0.02
    assert norm(drive.positions.mean(axis=0) - before) < 0.04
    assert drive.clearance > 0.03


def test_a_robot_that_is_pushed_unknown_to_its_odometry_is_found_again():
    drive = scanning(ring(3, 0.8)).settle(within=20)
    body = drive.world.bodies["r1"]
    outward = body.pose.position - drive.positions.mean(axis=0)
    body.pose = Pose(body.pose.position + 0.25 * outward / norm(outward), body.pose.yaw + 0.2)
    drive.run(6.0).settle(within=25)
    assert disagreement(drive) < 0.02
    assert drive.clearance > 0.03


def test_beacons_may_be_late_unannounced():
    drive = scanning(ring(3, 1.2))
    for radio in drive.radios.values():
        radio._beacons = Channel(loss=0.3, delay=0.15, rng=np.random.default_rng(1))
    assert disagreement(drive.settle(within=25)) < 0.02
    assert drive.clearance > 0.03


def test_a_leg_is_not_taken_for_a_robot_that_is_hidden():
    screen = {"type": "box", "center": [1.7, 0], "size": [0.05, 0.8]}
    leg = {"type": "ball", "center": [1.6, 0.55], "radius": 0.03}
    ends = [[0, -0.1], [2.0, -0.1]]
    drive = scanning([[0, 0], [2.0, 0]], ends, imperfections=TURRETS, obstacles=[screen, leg])
    assert disagreement(drive.run(6.0)) < 1e-9


def test_robots_that_pass_under_each_others_scanners_keep_further_apart_and_say_so():
    drive = scanning(ring(2, 0.8), imperfections={"turret_radius": 1e-6})
    assert drive.settle(within=30).clearance > 0.15
    assert "and r1 where their poses say" in drive.agents["r0"].status().alignment.problem
    assert any(
        "and r1 where their poses say" in text for text in drive.agents["r0"].diagnose().warnings
    )


def test_a_turret_that_is_far_from_its_robots_pose_stands_for_a_whole_body():
    drive = scanning([[-1, 0], [0, 0.6]], [[1, 0], [0, 0.6]], imperfections=MISPLACED)
    drive.paused = {"r1"}
    drive.world.bodies["r0"].pose = Pose(vector([-1, 0]))
    drive.world.bodies["r1"].pose = Pose(vector([0, 0.1]), math.pi / 2)
    drive.world.solids = (Ball([0, -2], 0.2),)
    assert drive.run(12.0).clearance > 0.03
    assert drive.positions[0, 0] > 0.5


def test_a_localiser_whose_jumps_are_lost_in_noise_still_lets_the_fleet_rest():
    data = lab(20, "localiser")
    data["defaults"]["imperfections"].update(pose_noise=0.005, yaw_noise=0.01, lag=0.2)
    assert_met(meet(data, still_for=3.0), within=0.05)
