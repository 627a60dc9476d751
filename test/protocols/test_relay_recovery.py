"""The relay protocol when robots come and go, and what it says about the fleet."""

import numpy as np
import pytest

from sdop_ros.geometry import Ball, Box
from sdop_ros.protocols.relay.record import COUNT, LIVE
from support.relay import APART, OVERLAPPING, TIMEOUT, TOLERANCE, Fleet

EXACT = 1e-6
both = pytest.mark.parametrize("regions", [APART, OVERLAPPING], ids=["apart", "overlapping"])


def parked(regions):
    fleet = Fleet(regions)
    fleet.run(6)
    assert fleet.values("fleet arrived") == {"yes"}
    return fleet


@both
def test_a_restart_moves_nobody(regions):
    fleet = parked(regions)
    fleet.stop(1)
    fleet.run(1)
    fleet.start(1)
    fleet.lags = lambda rng: []
    assert fleet.run(1) < EXACT
    fleet.lags = lambda rng: [0]
    assert fleet.run(2 * TIMEOUT) < EXACT
    assert fleet.values("robots counted") == {"4 of 4"}
    assert fleet.values("fleet arrived") == {"yes"}


def test_a_restarted_robot_is_heard_at_once_though_its_count_was_lost():
    fleet = parked(APART)
    fleet.move(1, Ball([-8, 8], 1))
    fleet.start(1)
    fleet.run(2.5)
    assert fleet.error() < EXACT


def test_a_silent_robot_is_dropped_with_a_warning_and_counted_again_when_it_returns():
    fleet = parked(APART)
    fleet.stop(2)
    assert fleet.run(TIMEOUT - 0.5) < EXACT
    assert not fleet.warnings()
    fleet.run(4)
    assert fleet.error() < EXACT
    assert [text.split()[0] for text in fleet.warnings()] == ["r3"]
    assert fleet.values("robots counted") == {"3 of 4"}
    assert fleet.values("fleet arrived") == {"yes"}
    fleet.start(2)
    fleet.run(4)
    assert fleet.error() < EXACT
    assert not fleet.warnings()


def test_old_records_do_not_bring_a_dropped_robot_back_even_for_one_that_restarts():
    fleet = parked(APART)
    old = fleet.robots[0].whole_message()
    fleet.stop(2)
    fleet.run(TIMEOUT + 4)
    fleet.start(0)
    fleet.run(0.5)
    for robot in fleet.robots:
        fleet.under_way[fleet.tick, robot].append(("r3", old))
    assert fleet.run(0.1) < EXACT
    assert fleet.values("robots counted") == {"3 of 4"}


def test_a_late_robot_is_waited_for_and_then_counted():
    fleet = Fleet(APART, starts=np.zeros((4, 2)))
    fleet.stop(3)
    fleet.run(TIMEOUT - 0.5)
    assert fleet.values("not heard of yet") == {"r4"}
    assert fleet.values("fleet arrived") == {"no"}
    fleet.run(2)
    assert fleet.values("fleet arrived") == {"yes"}
    fleet.start(3)
    fleet.run(4)
    assert fleet.error() < EXACT
    assert fleet.values("robots counted") == {"4 of 4"}


def test_a_pause_is_not_silence():
    fleet = parked(APART)
    fleet.run(3 * TIMEOUT, paused=True)
    fleet.lags = lambda rng: []
    assert fleet.run(1) < EXACT
    assert not fleet.warnings()


@both
@pytest.mark.parametrize(
    "region",
    [Ball([0, 3], 0.5), Box([3, 3], [30, 30]), Box([-9, 0], [1, 1])],
    ids=["in", "around", "far"],
)
def test_a_region_that_jumps_is_followed(regions, region):
    fleet = parked(regions)
    fleet.move(0, region)
    fleet.run(5)
    assert fleet.error() < EXACT


@both
def test_a_region_that_glides_is_followed(regions):
    fleet = parked(regions)
    for step in range(80):
        fleet.move(0, Ball(regions[0].center + np.array([0.02 * step, 0]), regions[0].radius))
        fleet.run(0.1)
        assert step % 10 or fleet.error() < 0.15
    fleet.run(3)
    assert fleet.error() < EXACT


@both
def test_no_robot_says_that_the_fleet_has_arrived_before_it_has(regions):
    fleet, spreads = Fleet(regions), []
    for _ in range(60):
        fleet.run(0.1)
        if "yes" in fleet.values("fleet arrived"):
            spreads.append(max(fleet.error(), np.abs(fleet.positions - fleet.estimates[0]).max()))
    assert spreads
    assert max(spreads) <= 2 * TOLERANCE


def test_bodies_arrive_by_their_drivers_word_and_only_once_their_object_is_seen():
    fleet = Fleet(APART)
    for protocol in fleet.robots.values():
        protocol.in_place = True
    fleet.sensors[0].seen = False
    fleet.run(4, driving=False)
    assert fleet.values("fleet arrived") == {"no"}
    fleet.sensors[0].seen = True
    fleet.run(1, driving=False)
    assert fleet.values("fleet arrived") == {"yes"}


@pytest.mark.parametrize(("dimension", "width"), [(2, 22), (3, 40)])
@pytest.mark.parametrize("robots", [1, 7])
def test_the_whole_message_is_one_row_of_fixed_size_for_each_robot(dimension, width, robots):
    fleet = Fleet([Ball(np.full(dimension, float(robot)), 0.3) for robot in range(robots)])
    first = fleet.robots[0].whole_message()
    fleet.run(1)
    sent = fleet.robots[0].whole_message()
    kept = sent.copy()
    fleet.run(1)
    assert first.shape == sent.shape == (robots, width)
    assert np.array_equal(sent, kept)


def test_malformed_whole_tables_are_refused():
    fleet = parked(APART)
    protocol = fleet.robots[0]
    good = fleet.robots[1].whole_message()
    assert protocol.accepts(good)
    for bad in (good[1:], good[:, 1:], good.T, np.zeros((1, 2))):
        assert not protocol.accepts(bad)
    for column, value in [(COUNT, -1), (LIVE, 2), *((c, 1e50) for c in range(good.shape[1]))]:
        bad = good.copy()
        bad[2, column] = value
        assert not protocol.accepts(bad)


@pytest.mark.parametrize("size", [1, 1e4, 1e11])
def test_the_fleet_recovers_from_nonsense_that_is_well_formed(size):
    fleet = parked(APART)
    nonsense = fleet.rng.uniform(0, 1, (4, 22))
    nonsense[:, COUNT] = 1e9
    nonsense[:, 3:13] *= size
    fleet.under_way[fleet.tick + 1, 0].append(("r2", nonsense))
    fleet.run(8, driving=False)
    assert fleet.error() < EXACT


def test_a_fleet_that_was_cut_apart_joins_up_again():
    fleet = parked(APART)
    fleet.lags = lambda rng: []
    fleet.run(TIMEOUT + 2)
    assert fleet.values("robots counted") == {"1 of 4"}
    fleet.lags = lambda rng: [0]
    fleet.run(4)
    assert fleet.error() < EXACT
    assert not fleet.warnings()
