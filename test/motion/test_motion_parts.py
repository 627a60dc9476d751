import itertools
import math

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from sdop_ros.geometry import Pose, vector
from sdop_ros.laser.cleaning import CleanScan
from sdop_ros.motion import PROFILES, DriverSetup, body_driver, make_driver
from sdop_ros.motion.avoidance.braking import room_along, share_of_gap, stopping_speed
from sdop_ros.motion.avoidance.local_steering import shadows
from sdop_ros.motion.avoidance.obstacle_map import ObstacleMap
from sdop_ros.motion.beacon import Beacon, Plan
from sdop_ros.motion.parking.formation import compact_formation
from sdop_ros.motion.parking.slot_assignment import SlotAssignment
from sdop_ros.motion.planning.path_following import distance_to_segment
from sdop_ros.motion.position_filter import PositionFilter

ORIGIN, NOTHING = np.zeros(2), np.empty((0, 2))
ANGLES = np.radians(np.arange(-180, 180))
BEAMS = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])
AHEAD = np.abs(ANGLES) < 0.3


def burger():
    setup = DriverSetup(
        name="b",
        base=PROFILES["turtlebot3_burger"],
        dimension=2,
        period=0.05,
        tolerance=0.05,
        clearance=0.05,
        delay=0.0,
        radii={"a": 0.1, "b": 0.1},
    )
    return make_driver(setup, estimate_is_position=False)


def mapped(*scans):
    """The map after scans that each give a range for every beam: NaN for none, inf for no beam."""
    obstacles = ObstacleMap(2)
    for ranges in scans:
        hit = np.isfinite(ranges)
        view = CleanScan(ORIGIN, BEAMS[hit] * ranges[hit, None], BEAMS[np.isnan(ranges)])
        obstacles.add(0.0, view, NOTHING, np.empty(0))
    return obstacles.points


@pytest.mark.parametrize("accel", [0.3, 20.0, math.inf])
def test_stopping_speed_uses_exactly_the_room(accel):
    speed = stopping_speed(1.5, 0.3, accel)
    assert speed * 0.3 + speed**2 / (2 * accel) == pytest.approx(1.5)
    assert stopping_speed(-0.1, 0.3, accel) == 0.0


def test_only_what_lies_ahead_takes_up_room():
    bearings, gaps = vector([[1, 0]]), vector([0.5])
    assert room_along(vector([0.5, 0.75**0.5]), bearings, gaps, 0.0) == pytest.approx(1.0)
    assert room_along(vector([0.5, 0.75**0.5]), bearings, gaps, 1.1) == pytest.approx(0.5)
    assert room_along(vector([-1, 0]), bearings, -gaps, 0.1) == math.inf
    assert room_along(vector([1, 0]), bearings, -gaps, 0.1) == 0.0


def test_a_robot_takes_half_of_a_gap_and_less_on_old_news():
    shares = share_of_gap(np.ones(3), vector([0.2, 0.0, 0.2]), vector([0.0, 0.3, 0.3]), 0.3)
    assert shares == pytest.approx([0.5, 0.3, 0.282])


@pytest.mark.parametrize("reach", [0.75, 2.0])
def test_a_step_along_the_edge_of_a_shadow_grazes_the_disc(reach):
    (angle,) = shadows(vector([1.0]), vector([0.3]), reach)
    end = reach * vector([math.cos(angle), math.sin(angle)])
    assert distance_to_segment(vector([[1, 0]]), ORIGIN, end) == pytest.approx([0.3])


@pytest.mark.parametrize(("count", "dimension"), itertools.product([2, 3, 7, 12, 40], [2, 3]))
def test_a_huddle_is_tight_and_centred(count, dimension):
    slots = compact_formation(count, dimension)
    assert slots.shape == (count, dimension)
    assert slots.mean(axis=0) == pytest.approx(0.0, abs=1e-9)
    assert pdist(slots).min() == pytest.approx(1.0)
    assert np.linalg.norm(slots, axis=1).max() < 0.65 * count ** (1 / dimension)


def test_a_parked_robot_moves_up_for_a_latecomer():
    slots = vector([[0, 0], [1, 0]])
    assert SlotAssignment(2, 1.0).assign(vector([[5, 0], [1, 0]]), slots).tolist() == [1, 0]


def test_a_robot_that_stays_jammed_gets_another_slot():
    assignment, slots = SlotAssignment(2, 1.0), vector([[0, 0], [1, 0]])
    orders = []
    for _ in range(12):
        assignment.review(np.zeros((2, 2)), [True, False])
        orders.append(assignment.assign(vector([[0, 1], [1, 0]]), slots).tolist())
    assert orders[0] == [0, 1]
    assert [1, 0] in orders


@pytest.mark.parametrize("noise", [0.0, 0.01])
def test_the_smoother_learns_the_noise_and_removes_most(noise):
    position_filter, rng, velocity = PositionFilter(), np.random.default_rng(0), vector([0.1, 0.0])
    errors = []
    for t in np.arange(400) * 0.05:
        pose = Pose(velocity * t + rng.normal(0.0, noise, 2))
        errors.append(position_filter.position(t, pose, velocity) - velocity * t)
    assert position_filter.noise == pytest.approx(noise, rel=0.3, abs=1e-9)
    assert np.std(errors[50:]) <= 0.4 * noise + 1e-12


def test_the_map_drops_a_stray_return_unless_it_comes_again():
    stray = np.where(ANGLES == 0.0, 0.5, np.nan)
    assert len(mapped(stray)) == 0
    assert len(mapped(stray, stray)) == 1


@pytest.mark.parametrize(
    ("distance", "then", "kept"),
    [
        (1.0, np.nan, False),
        (1.0, 2.0, False),
        (1.0, 0.5, True),
        (1.0, np.inf, True),
        (0.13, np.nan, True),
    ],
    ids=["gone", "seen past", "hidden", "out of view", "too near to see"],
)
def test_the_map_forgets_only_what_it_sees_to_be_gone(distance, then, kept):
    points = mapped(np.where(AHEAD, distance, np.nan), np.where(np.abs(ANGLES) < 1, then, np.nan))
    assert np.isclose(np.hypot(*points.T), distance).any() == kept


@pytest.mark.parametrize("misses", [None, NOTHING, BEAMS[:1]])
@pytest.mark.parametrize("count", [0, 1, 2])
def test_a_nearly_empty_scan_does_no_harm(count, misses):
    driver = burger()
    driver.see(0.0, ORIGIN, BEAMS[AHEAD], too_close=False)
    driver.see(0.2, ORIGIN, BEAMS[:count], too_close=False, misses=misses)
    commands = [driver.drive(t, Pose(ORIGIN), vector([0.5, 0])) for t in (0.2, 1.0)]
    assert commands[-1].linear[0] > 0.0


def test_something_too_close_to_place_stops_the_robot():
    driver = burger()
    driver.drive(0.0, Pose(ORIGIN), vector([1, 0]))
    for now, too_close in [(1.0, True), (1.2, False)]:
        driver.see(now, ORIGIN, NOTHING, too_close=too_close)
        assert driver.drive(now, Pose(ORIGIN), vector([1, 0])).linear.any() != too_close
        assert (body_driver.TOUCHING in driver.diagnose().warnings) == too_close


def test_a_beacon_survives_its_table():
    plan = Plan((0, 2), BEAMS[:2], displaced=True)
    sent = Beacon(0, BEAMS[3], BEAMS[4], BEAMS[5], plan, BEAMS[6:9], stuck=True)
    np.testing.assert_equal(tuple(Beacon.from_table(sent.to_table(), 2, 3)), tuple(sent))


@pytest.mark.parametrize(
    "table",
    [
        np.zeros((2, 3)),
        np.zeros((3, 4)),
        vector([[7, 0, 0], [0, 0, 0], [0, 0, 0]]),
        vector([[0, 0, 0], [1, 0, 0], [0, 0, 0]]),
        vector([[0, 0, 0], [-1, 0, 0], [0, 0, 0]]),
    ],
    ids=["short", "3-D", "unknown leader", "slot missing", "negative count"],
)
def test_a_malformed_beacon_is_refused(table):
    assert not burger().hear(0.0, "a", table)


@pytest.mark.parametrize(("sender", "taken"), [("a", True), ("b", False), ("stranger", False)])
def test_beacons_count_only_from_the_other_robots(sender, taken):
    assert burger().hear(0.0, sender, np.zeros((3, 3))) == taken
