from dataclasses import replace

import numpy as np
import pytest

from sdop_ros.agent import motion_monitor
from sdop_ros.geometry import Ball, Pose
from sdop_ros.motion import Place, body_driver
from sdop_ros.network import Channel
from support.driving import BURGER, PUCK, ROUGH, Drive, box, fleet, ring
from support.fleets import ball

LONG = pytest.mark.long
CAGE = [box(2.5, 0, 0.1, 1.1), box(1.5, 0, 0.1, 1.1), box(2, 0.5, 1.1, 0.1), box(2, -0.5, 1.1, 0.1)]


def assert_all_cross(starts, *, within, gap=0.04, **options):
    goals = -np.array(starts, dtype=float)
    drive = Drive(fleet(starts, goals, **options)).settle(within)
    assert drive.positions == pytest.approx(goals, abs=0.03)
    assert drive.clearance > gap


@pytest.mark.parametrize("base", [BURGER, "turtlebot4", PUCK])
def test_head_on(base):
    assert_all_cross([[-0.7, 0], [0.7, 0]], base=base, rate=10, within=20)


def test_head_on_one_above_the_other():
    assert_all_cross([[0, 0, -1], [0, 0, 1]], base=PUCK, rate=10, within=20)


@pytest.mark.parametrize("count", [4, pytest.param(8, marks=LONG)])
def test_a_symmetric_ring(count):
    assert_all_cross(ring(count, 0.2 * count), rate=10, within=60)


@pytest.mark.parametrize("base", ["jackal", {**PUCK, "max_speed": 3.0, "max_accel": 0.7}])
@pytest.mark.parametrize("graph", [{}, {"loss": 0.5, "delay": 0.3}], ids=["clean", "stale"])
def test_fast_lagging_robots_cross(base, graph):
    assert_all_cross(ring(4, 4), base=base, graph=graph, imperfections=ROUGH, within=70, gap=0.02)


def test_a_base_that_lags_long_keeps_its_distance_once_it_is_told():
    def clearance(**told):
        base = {"profile": "jackal", **told}
        scenario = fleet([(-4, 0), (0, 0)], [(4, 0), (0, 0)], base=base, imperfections={"lag": 0.8})
        drive = Drive(scenario).run(0.2)
        drive.paused.add("r1")
        return drive.run(8.0).clearance

    assert clearance(max_lag=0.9) > 0.04 > clearance()


@pytest.mark.parametrize(
    "base",
    [{"type": "holonomic", "radius": 0.2}, {"profile": "jackal", "max_accel": 0.4}],
    ids=["no limits", "weak brakes"],
)
def test_beacons_may_come_later_than_the_scenario_says(base):
    rng = np.random.default_rng(4)
    starts = ring(4, 4) + rng.normal(0.0, 0.6, (4, 2))
    drive = Drive(fleet(starts, -starts, base=base, imperfections=ROUGH))
    for radio in drive.radios.values():
        radio._beacons = Channel(loss=0.3, delay=0.1, rng=rng)
    assert drive.settle(within=60).clearance > 0.03


@LONG
@pytest.mark.parametrize("length", [0.2, 1.6], ids=["door", "corridor"])
def test_head_on_where_only_one_fits(length):
    walls = [box(0, 2.25, length, 4), box(0, -2.25, length, 4)]
    assert_all_cross([[-1.5, 0], [1.5, 0]], obstacles=walls, within=70)


@pytest.mark.parametrize("base", [BURGER, "jackal"])
def test_squarely_behind_an_object(base):
    options = {"base": base, "obstacles": [box(0, 0, 0.3, 0.8)], "imperfections": ROUGH}
    assert_all_cross([[-1, 0]], within=30, gap=0.02, **options)


@pytest.mark.parametrize("field_of_view", [6.283, pytest.param(3.0, marks=LONG)])
def test_out_of_a_dead_end(field_of_view):
    trap = [box(0, 0, 0.1, 1.2), box(-0.4, 0.6, 0.9, 0.1), box(-0.4, -0.6, 0.9, 0.1)]
    scanner = {"field_of_view": field_of_view}
    assert_all_cross([[-0.5, 0]], obstacles=trap, scanner=scanner, rate=10, within=50)


@LONG
def test_a_point_just_behind_a_long_wall_is_worth_the_drive():
    assert_all_cross([[-0.35, 0]], obstacles=[box(0, 0, 0.1, 5)], rate=10, within=70)


def test_a_thin_pole_is_not_taken_for_a_stray_return():
    assert_all_cross([[-0.6, 0]], obstacles=[ball(0, 0, 0.005)], rate=10, within=20)


def test_a_dead_robot_is_avoided_by_its_last_beacon():
    drive = Drive(fleet([[-0.7, 0], [0, 0]], [[0.7, 0], [0, 0]], rate=10)).run(0.2)
    drive.dead.add("r1")
    assert drive.settle(within=20).positions[0] == pytest.approx([0.7, 0], abs=0.01)
    assert drive.clearance > 0.045


def test_a_robot_that_was_never_heard_is_avoided_by_the_scan():
    drive = Drive(fleet([[-0.7, 0], [0, 0]], [0.7, 0], rate=10, safety={"require_scan": True}))
    drive.dead.add("r1")
    assert drive.settle(within=20).positions[0] == pytest.approx([0.7, 0], abs=0.01)
    assert drive.clearance > 0.04


@pytest.mark.parametrize("was_scanned", [True, False])
def test_a_silent_robot_is_forgotten_only_if_the_scan_shows_that_it_has_gone(was_scanned):
    goals = [[-0.7, 0], [0, 0]]
    drive = Drive(fleet(goals, goals, rate=10, safety={"require_scan": True}))
    other = drive.world.bodies["r1"]
    if not was_scanned:
        other.base = replace(other.base, radius=0.0)
    drive.run(1.0).dead.add("r1")
    other.pose = Pose(np.array([0.0, 9.0]))
    driver = drive.run(4.0).agents["r0"]._driver
    assert len(driver.others(drive.t)) == (0 if was_scanned else 1)


def test_a_caged_robot_says_so_holds_nobody_up_and_comes_when_let_out():
    drive = Drive(fleet([[2, 0], [-0.4, 0]], obstacles=CAGE, rate=10)).settle(within=20)
    assert drive.places == [Place.BLOCKED, Place.PARKED]
    assert body_driver.BLOCKED in drive.agents["r0"].diagnose().warnings
    assert np.linalg.norm(drive.positions[1]) < 0.01
    drive.world.solids = ()
    assert drive.run(3.0).settle(within=20).places == [Place.PARKED] * 2
    assert np.linalg.norm(drive.positions.mean(axis=0)) < 0.01


def test_a_robot_whose_wheels_do_not_grip_stops_and_says_so():
    drive = Drive(fleet([[1, 0]], rate=10))
    drive.world.advance = lambda: None
    assert drive.run(5.0).agents["r0"].hold == motion_monitor.POSE_STILL
    assert drive.moved_at < 3.0


def test_a_passer_by_does_not_stir_parked_robots():
    scenario = fleet(ring(2, 0.3), rate=10, safety={"require_scan": True})
    drive = Drive(scenario).settle(within=10)
    parked_by = drive.t
    for x in np.arange(-1.5, 1.5, 0.1):
        drive.world.solids = (Ball([x, 0.45], 0.15),)
        drive.run(0.2)
    assert drive.moved_at < parked_by
