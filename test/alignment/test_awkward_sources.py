"""Pose sources that stutter or change their mind, and robots that fall silent."""

import numpy as np
import pytest

from benchmarks.worlds.pose_errors import POSE_ERRORS, TURRETS, lab
from benchmarks.worlds.scan_rig import ROOM, Rig
from sdop_ros.agent import Agent
from sdop_ros.alignment import PoseAccuracy
from sdop_ros.geometry import Ball, Pose
from sdop_ros.motion import Place
from sdop_ros.scenario import build_scenario
from sdop_ros.sensing import ScanSensor
from support.driving import Drive, fleet, ring

ON_ODOMETRY = {
    "imperfections": {**POSE_ERRORS["odometry"], **TURRETS},
    "safety": {"require_scan": True},
}


def repeated(see_pose):
    held = []

    def every_other(time, pose):
        if not held or round(time * 20) % 2 == 0:
            held[:] = [pose]
        see_pose(time, held[0])

    return every_other


def sharing_stamps(see_pose):
    return lambda time, pose: see_pose(round(time * 20) // 2 / 10, pose)


def in_bursts(see_pose):
    waiting = []

    def three_at_once(time, pose):
        waiting.append(pose)
        if round(time * 20) % 3 == 0:
            while waiting:
                see_pose(time - 2e-4 * len(waiting), waiting.pop(0))

    return three_at_once


@pytest.mark.parametrize("stream", [repeated, sharing_stamps, in_bursts])
def test_an_uneven_stream_of_poses_is_no_localiser(stream):
    drive = Drive(fleet(ring(2, 1.0), **ON_ODOMETRY))
    for agent in drive.agents.values():
        agent.see_pose = stream(agent.see_pose)
    assert drive.settle(within=12).places == [Place.PARKED] * 2
    assert drive.clearance > 0.05


def converging(see_pose, offset):
    def localiser(time, pose):
        if time < 2.0:
            see_pose(time, Pose(pose.position + offset, pose.yaw), PoseAccuracy(0.25, 0.05))
        else:
            see_pose(time, pose, PoseAccuracy(0.02, 0.02))

    return localiser


def test_a_localiser_that_converges_is_believed():
    drive = Drive(fleet([[-1.5, 0], [1.5, 0]]))
    for agent, side in zip(drive.agents.values(), (-1, 1), strict=True):
        agent.see_pose = converging(agent.see_pose, np.array([0.25 * side, 0.0]))
    assert drive.settle(within=15).clearance > 0.1
    assert drive.agents["r0"].status().pose.position == pytest.approx(drive.positions[0], abs=0.02)


@pytest.mark.parametrize("ever_heard", [True, False])
def test_the_turret_of_a_dead_robot_stands_for_its_body(ever_heard):
    goals = [[1.2, 0], [0, 0]]
    drive = Drive(fleet([[-1.6, 0], [0, 0]], goals, base="turtlebot3_waffle", **ON_ODOMETRY))
    drive.paused = {"r0", "r1"}
    drive.run(2.0 * ever_heard).dead.add("r1")
    drive.run(7.0 * ever_heard).paused.clear()
    assert drive.run(14.0).clearance > 0.04
    assert drive.positions[0, 0] > -0.3


def test_an_agents_scan_sensor_is_still_one_and_works_before_the_first_pose():
    sensor = Agent(build_scenario(lab(0, "true")).robots[0].config).sensor
    assert isinstance(sensor, ScanSensor)
    sensor.observe(Rig(Ball([0, 0], 1)).sweep(Pose(np.zeros(2)), ROOM), [])
    assert not sensor.seen
