import math

import numpy as np
import pytest

from sdop_ros.geometry import vector
from sdop_ros.motion import Command
from sdop_ros.sim.body import Body
from support.driving import fleet


def driven(command, steps, **options):
    body = Body(fleet([[0, 0]], **options).robots[0], period=0.05)
    body.command = command
    for _ in range(steps):
        body.advance()
    return body


def test_a_steady_twist_drives_an_exact_arc():
    body = driven(Command(vector([1, 0]), math.pi / 2), 20, base={"type": "diff_drive"})
    assert body.pose.position == pytest.approx([2 / math.pi] * 2)


def test_a_base_does_no_more_than_it_can():
    wild = Command(vector([9, 9]), -9.0)
    assert driven(wild, 1).velocity.linear == pytest.approx([0.05, 0])
    assert driven(wild, 9).velocity.linear == pytest.approx([0.22, 0])
    assert driven(wild, 1).velocity.angular == -2.84
    assert not driven(Command(vector([-1, 0])), 9, base="turtlebot4").pose.position.any()


def test_a_turtlebot3_truncates_its_commands():
    body = driven(Command(vector([0.009, 0]), -0.019), 1)
    assert [body.velocity.linear[0], body.velocity.angular] == pytest.approx([0.0, -0.01])


def test_lag_holds_a_command_back():
    moved = [driven(Command(vector([1, 0])), n, imperfections={"lag": 0.2}) for n in (4, 5)]
    assert [body.pose.position.any() for body in moved] == [False, True]


def test_noise_is_in_the_measurement_only():
    body = driven(Command.zero(2), 1, imperfections={"pose_noise": 0.01})
    measured = [body.measured_pose().position for _ in range(500)]
    assert np.std(measured) == pytest.approx(0.01, rel=0.1)
    assert not body.pose.position.any()
