"""Jumps are taken out of a pose, and motion and noise are not."""

import math

import numpy as np
import pytest

from sdop_ros.alignment.odometry.local_frame import LocalFrame
from sdop_ros.geometry import Pose, norm, vector
from sdop_ros.motion import Command
from sdop_ros.sim.body import Body
from support.driving import BURGER, PUCK, fleet

LOCALISER = {"localiser_error": 0.05, "localiser_yaw_error": 0.035}


def driven(seconds, *, base=BURGER, **imperfections):
    """A robot that weaves about, and its local frame with the true start."""
    body = Body(fleet([[0, 0]], base=base, imperfections=imperfections).robots[0], period=0.05)
    first = body.measured_pose()
    local, start = LocalFrame(body.base, 0.0, first), body.pose
    for tick in range(1, 20 * seconds):
        t = tick / 20
        body.command = Command(vector([0.2 * (t > 0.5), 0.0]), 1.5 * math.sin(t) * (t > 0.5))
        local.see_command(body.command)
        body.advance()
        local.update(t, body.measured_pose(), may_jump=True)
    true_move, local_move = start.inverse().compose(body.pose), first.inverse().compose(local.pose)
    return local, true_move.inverse().compose(local_move)


@pytest.mark.parametrize("lag", [0.0, 0.2])
def test_a_localisers_jumps_do_not_move_the_local_pose(lag):
    local, error = driven(20, lag=lag, **LOCALISER)
    assert local.jumps > 50
    assert norm(error.position) < 0.03
    assert abs(error.yaw) < 0.02


@pytest.mark.parametrize("base", [BURGER, "jackal", PUCK])
@pytest.mark.parametrize("noise", [0.0, 0.01])
def test_motion_and_noise_are_no_jumps(base, noise):
    local, _ = driven(30, base=base, lag=0.1, pose_noise=noise, yaw_noise=2 * noise)
    assert local.jumps == 0
    assert local.noise.position == pytest.approx(noise, abs=0.006)


def test_a_pose_that_is_set_anew_while_the_robot_stands_is_a_relocation():
    local = LocalFrame(fleet([[0, 0]]).robots[0].config.base, 0.0, Pose(np.zeros(2)))
    for tick in range(1, 20):
        local.update(tick / 20, Pose(np.zeros(2)), may_jump=True)
    assert not local.relocated
    local.update(1.0, Pose(vector([0.1, 0.2])), may_jump=True)
    assert local.relocated


def test_two_like_jumps_in_a_row_are_not_taken_for_a_velocity():
    local = LocalFrame(fleet([[0, 0]]).robots[0].config.base, 0.0, Pose(np.zeros(2)))
    for tick in range(1, 60):
        jumps = min(max(tick - 40, 0), 2)
        local.see_command(Command(vector([0.2, 0.0])))
        pose = Pose(vector([0.02 * tick - 0.057 * jumps, 0.02 * jumps]))
        local.update(tick / 10, pose, may_jump=True)
    assert local.jumps == 2
    assert local.pose.position == pytest.approx([0.02 * 59, 0.0], abs=0.005)


@pytest.mark.parametrize("obeyed", [1.0, 0.75])
def test_jumps_that_are_lost_in_noise_are_left_out_by_going_by_the_commands(obeyed):
    rng, offset, places = np.random.default_rng(0), np.zeros(2), []
    local = LocalFrame(fleet([[0, 0]]).robots[0].config.base, 0.0, Pose(np.zeros(2)))
    for tick in range(1, 400):
        if tick % 4 == 0:
            offset = 0.8 * offset + rng.normal(0.0, 0.025, 2)
        local.see_command(Command(vector([0.2, 0.0])))
        true = vector([0.01 * obeyed * tick, 0.0])
        local.update(tick / 20, Pose(true + offset + rng.normal(0.0, 0.005, 2)), may_jump=True)
        places.append(local.position)
    assert np.diff(places[200:]) == pytest.approx(0.01 * obeyed, abs=0.001)
    assert local.to_source.point(local.position) == pytest.approx(complex(*true + offset), abs=0.02)
