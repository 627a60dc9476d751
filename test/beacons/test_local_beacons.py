"""Who is sent beacons, how often, and that a fleet drives and parks on them."""

import numpy as np
import pytest

from benchmarks.parking import park
from benchmarks.scaling import crowd
from benchmarks.worlds.pose_errors import POSE_ERRORS, TURRETS
from sdop_ros.alignment.message import without_alignment
from sdop_ros.beacons.envelope import unwrap
from sdop_ros.motion import Place
from sdop_ros.motion.beacon import Beacon
from support.driving import Drive, KnownGoal, box, fleet, ring

SCANNING = {"safety": {"require_scan": True}}


def rates(drive, seconds):
    drive.sent.clear()
    return {pair: count / seconds for pair, count in drive.run(seconds).sent.items()}


def abreast(count, spacing):
    return np.column_stack([np.zeros(count), spacing * np.arange(count)])


def test_a_driving_robot_sends_often_to_its_nearest_and_seldom_to_the_rest():
    starts = abreast(20, 1.0) * np.linspace(0.5, 2.0, 20)[:, None]
    drive = Drive(fleet(starts, starts * (1, 30) + (500, 0))).run(1.5)
    sent = rates(drive, 5.0)
    assert [sent["r0", f"r{n}"] for n in (1, 5)] == [10, 5]
    assert sent["r0", "r8"] <= 1
    assert sent["r0", "r19"] <= 0.4


def test_the_rate_for_each_robot_does_not_grow_with_a_dense_fleet():
    def most(count):
        starts = abreast(count, 0.5)
        drive = Drive(fleet(starts, starts * (1, 100) + (5000, 0))).run(1.0)
        sent = rates(drive, 1.0)
        return sum(rate >= 5 for (sender, _), rate in sent.items() if sender == f"r{count // 2}")

    assert most(9) == 8
    assert most(24) <= 10


def test_a_parked_fleet_sends_a_third_as_often_until_one_of_a_pair_moves():
    drive = Drive(fleet(ring(3, 0.5))).settle(15).run(0.5)
    assert max(rates(drive, 3.0).values()) == pytest.approx(10 / 3)
    body = drive.world.bodies["r2"]
    body.pose = body.pose._replace(position=body.pose.position * 2.2)
    drive.run(0.5)
    sent = rates(drive, 1.0)
    assert sent["r2", "r0"] == sent["r0", "r2"] == 10


def test_landmarks_go_to_the_leader_alone():
    drive = Drive(fleet(ring(3, 0.5), obstacles=[box(0, 0.9, 2, 0.1)], **SCANNING)).run(2.0)
    landmarks = {}
    for _ in range(2):
        for listener, table in drive.run(0.05).beacons["r2"].items():
            beacon = Beacon.from_table(without_alignment(unwrap(table)[1]), 2, 3)
            landmarks[listener] = len(beacon.landmarks)
    assert landmarks["r0"] > 5
    assert landmarks["r1"] == 0


def test_nothing_reaches_beyond_a_proximity_range_and_the_fleet_still_parks():
    drive = Drive(fleet(ring(3, 1.5), graph={"type": "proximity", "range": 1.2}))
    assert not drive.run(2.0).sent
    drive.settle(20)
    assert drive.places == [Place.PARKED] * 3
    assert drive.clearance > 0.04


def test_a_robot_that_has_left_the_range_is_not_avoided_where_it_was_last_heard():
    graph = {"type": "proximity", "range": 1.0}
    drive = Drive(fleet([(0, 0), (0.6, 0)], [(0, 0), (5, 0)], graph=graph)).run(7.0)
    assert drive.agents["r0"]._driver.others(drive.t) == []


def test_robots_that_start_far_apart_share_one_plan_before_they_are_near():
    drive = Drive(fleet([(-9, 0), (9, 0), (0, 9)])).run(8.0)
    assert {a.diagnose().values["parking leader"] for a in drive.agents.values()} == {"r0"}
    assert not any(a.diagnose().values["no beacon from"] for a in drive.agents.values())


def test_a_robot_that_died_while_it_was_distant_is_driven_round():
    drive = Drive(fleet([(0, 0), (5.6, 0)], [(6.4, 0), (5.6, 0)], rate=10)).run(1.0)
    assert drive.agents["r0"]._driver.others(drive.t) == []
    drive.dead.add("r1")
    drive.settle(45)
    assert drive.positions[0] == pytest.approx((6.4, 0), abs=0.03)
    assert drive.clearance > 0.04


def test_a_restarted_robot_hears_at_once_from_a_distant_one_at_rest():
    starts = [(0, 0), (30, 0)]
    drive = Drive(fleet(starts, starts)).run(3.5)
    drive.restart("r0")
    assert drive.run(0.2).agents["r0"].diagnose().values["no beacon from"] == ""


def test_fast_robots_slow_down_so_as_to_stop_within_a_proximity_range():
    graph = {"type": "proximity", "range": 3.0}
    drive = Drive(fleet([(-4, 0), (4, 0)], [(4, 0), (-4, 0)], base="jackal", graph=graph))
    assert drive.run(8.0).clearance > 0.04


def test_a_dead_robot_is_remembered_beyond_a_proximity_range():
    class AwayAndBack(KnownGoal):
        def step(self, now, t, neighbours, arrived):
            first = self.setup.name == "r0"
            self.estimate = np.array([(-0.8 if t < 7 else 1.4) if first else 0.7, 0.0])

    graph = {"type": "proximity", "range": 1.2}
    drive = Drive(fleet([(0, 0), (0.7, 0)], rate=10, graph=graph), AwayAndBack).run(1.0)
    drive.dead.add("r1")
    assert drive.run(26.0).clearance > 0.04
    assert drive.positions[0, 0] > 1.2


@pytest.mark.long
def test_a_robot_that_died_while_it_drove_far_off_is_given_room():
    drive = Drive(fleet([(0, 0), (9, -1.2)], [(11, 0), (9, 8)], rate=5))
    while drive.positions[1, 1] < 0:
        drive.run(0.2)
    drive.dead.add("r1")
    assert drive.run(60.0).clearance > 0.3
    assert drive.positions[0, 0] > 9


@pytest.mark.long
@pytest.mark.parametrize("seed", range(10))
def test_fast_robots_from_afar_keep_apart_under_heavy_loss(seed):
    x, graph = 9 + 0.37 * seed, {"loss": 0.5, "delay": 0.3}
    drive = Drive(fleet([(-x, 0), (x, 0)], [(x, 0), (-x, 0)], base="jackal", graph=graph))
    assert drive.run(10.0).clearance > 0.04


@pytest.mark.long
def test_heavy_loss_does_not_stir_a_parked_fleet():
    drive = Drive(fleet(ring(6, 0.8), graph={"loss": 0.6})).run(80.0)
    assert drive.moved_at < 20


@pytest.mark.long
def test_a_robot_leads_a_large_group_although_an_earlier_one_parks_close_by():
    starts = [(1.6, 0), *(ring(13, 1.0) - (0.5, 0))]
    drive = Drive(fleet(starts, [(1.6, 0)] + [(0, 0)] * 13, rate=10)).settle(30)
    assert drive.places == [Place.PARKED] * 14


@pytest.mark.long
@pytest.mark.parametrize("count", [13, 14])
def test_more_robots_than_the_filter_holds_come_to_rest_from_guessed_starts(count):
    imperfections = {**POSE_ERRORS["guessed"], **TURRETS}
    drive = Drive(fleet(ring(count, 1.6), rate=10, imperfections=imperfections, **SCANNING))
    assert drive.settle(28).places == [Place.PARKED] * count
    assert drive.clearance > 0.0


@pytest.mark.long
def test_thirty_scanning_robots_take_no_distant_robot_for_an_obstacle():
    run = park(crowd(30, "floor", seed=1))
    assert run.finished
    assert not run.displaced
    assert run.clearance > 0.04
    assert run.time < 1.5 * run.straight_drive
