"""The guard's judgements that the stops over DDS do not reach."""

import pytest

from sdop_ros.agent import Agent
from sdop_ros.agent.guard import FRAME_MIXUP, HEADING_MIXUP, ODOMETRY_RESET
from sdop_ros.geometry import Pose, vector
from sdop_ros.scenario import build_scenario
from sdop_ros.sensing import Scan
from support.fleets import ball, robots


def agent_on(base, **keys):
    fleet = {"defaults": {"base": base, **keys}, "robots": robots(([0, 0], ball(50, 0, 1)))}
    return Agent(build_scenario(fleet).robots[0].config)


def hold_at(agent, now, x, t=None):
    agent.see_pose(now, Pose(vector([x, 0])))
    agent.announce(now)
    agent.step(now, now if t is None else t, (), {})
    return agent.hold


def scan_taken_at(time):
    ranges = vector([3 + time / 100] + [0] * 359)
    return Scan(
        time=time, ranges=ranges, angle_min=0, angle_increment=0.01, range_min=0.1, range_max=4
    )


@pytest.mark.parametrize(
    ("base", "t", "hold"),
    [("turtlebot3_burger", 2, FRAME_MIXUP), ("turtlebot3_burger", 20, None), ("point", 0, None)],
)
def test_a_far_first_pose_holds_only_a_body_that_cannot_have_driven_there(base, t, hold):
    agent = agent_on(base)
    assert hold_at(agent, 0, 3, t) == hold
    assert FRAME_MIXUP in agent.diagnose().warnings


def test_a_base_without_a_speed_limit_is_judged_by_its_commands():
    agent = agent_on("point")
    hold_at(agent, 0, 0)
    assert hold_at(agent, 0.05, 49 * 0.05) is None
    assert hold_at(agent, 0.1, 30) == "the pose jumped"


def test_an_overtaken_pose_is_ignored():
    agent = agent_on("turtlebot3_burger")
    hold_at(agent, 1, 0)
    agent.see_pose(0.9, Pose(vector([5, 0])))
    assert hold_at(agent, 1.05, 0) is None


@pytest.mark.parametrize(("base", "hold"), [("turtlebot4", "the scan is stale"), ("point", None)])
def test_a_body_relies_on_a_scanner_that_it_has_once_heard(base, hold):
    agent = agent_on(base)
    assert hold_at(agent, 0, 0) is None
    agent.see_scan(0, scan_taken_at(0))
    assert hold_at(agent, 0.4, 0) is None
    assert hold_at(agent, 0.45, 0) == hold


def test_scans_that_keep_coming_late_count_as_none():
    agent = agent_on("turtlebot4")
    hold_at(agent, 2, 0)
    agent.see_scan(2, scan_taken_at(1))
    assert hold_at(agent, 2.05, 0) == "the scan is stale"


def test_scans_wait_for_poses_that_come_late():
    agent, observed = agent_on("turtlebot4"), []
    agent.sensor.observe = lambda sweep, others: observed.append(sweep.time)
    for tick in range(21):
        agent.see_pose(tick / 20 - 0.3, Pose(vector([0, 0])))
        if tick % 4 == 0:
            agent.see_scan(tick / 20, scan_taken_at(tick / 20))
    assert observed == [0, 0.2, 0.4, 0.6, 0.8]
    assert agent.fault(1) is None


@pytest.mark.parametrize(("source", "later"), [("odom", None), ("odom_from_start", ODOMETRY_RESET)])
def test_a_leap_during_an_outage_is_a_jump_and_one_to_zero_a_reset(source, later):
    agent = agent_on("turtlebot3_burger", ros={"pose_source": source})
    for tick in range(200):
        hold_at(agent, tick / 20, tick / 100)
    assert "the pose jumped" in hold_at(agent, 30, 0)
    assert hold_at(agent, 32, 0) == later


@pytest.mark.parametrize(
    ("keys", "t", "hold"),
    [
        ({"yaw": 3}, 0.1, HEADING_MIXUP),
        ({"yaw": 3}, 20, None),
        ({}, 0.1, None),
        ({"safety": {"start_yaw_tolerance": 0.5}}, 0.1, HEADING_MIXUP),
    ],
)
def test_a_first_heading_far_from_a_stated_yaw_holds_a_robot_that_cannot_have_turned(keys, t, hold):
    agent = agent_on("turtlebot3_burger", **keys)
    agent.see_pose(0, Pose(vector([0, 0]), 1.5))
    agent.step(0, t, (), {})
    assert agent.hold == hold
    assert HEADING_MIXUP in agent.diagnose().warnings
