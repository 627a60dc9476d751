"""Where the relay protocol meets."""

import numpy as np
import pytest

from sdop_ros.analysis.sweep import measure
from sdop_ros.geometry import Ball, Box, Polytope, grow
from sdop_ros.scenario import load_scenario
from support.fleets import outcome
from support.relay import APART, OVERLAPPING, TOLERANCE, Fleet
from support.shapes import KINDS, random_shape

EXACT = 1e-6


def random_fleet(dimension, seed):
    rng = np.random.default_rng([dimension, seed])
    kinds = rng.choice(KINDS[:4] if seed % 2 else KINDS, size=rng.integers(2, 6))
    return Fleet([random_shape(kind, dimension, rng.choice([0, 0.3]), rng) for kind in kinds])


def assert_meets_and_rests(fleet, seconds):
    fleet.run(seconds, driving=False)
    assert fleet.error() < EXACT
    before = fleet.estimates
    fleet.run(1, driving=False)
    assert np.abs(fleet.estimates - before).max() < EXACT


@pytest.mark.parametrize("dimension", [1, 2, 3, 5])
@pytest.mark.parametrize("seed", range(6))
def test_any_shapes_in_any_dimension(dimension, seed):
    assert_meets_and_rests(random_fleet(dimension, seed), 7)


@pytest.mark.long
@pytest.mark.parametrize("dimension", [2, 3])
def test_hundreds_of_random_fleets(dimension):
    for seed in range(6, 206):
        assert_meets_and_rests(random_fleet(dimension, seed), 12)


def unreliable(rng):
    """A third are lost, a third come twice, and all are up to 0.8 s late and so out of order."""
    return rng.integers(0, 9, size=rng.integers(3))


@pytest.mark.parametrize("regions", [APART, OVERLAPPING])
def test_lost_late_repeated_and_reordered_messages(regions):
    fleet = Fleet(regions, lags=unreliable)
    assert_meets_and_rests(fleet, 20)
    assert not fleet.warnings()


def test_the_bundled_lossy_one_way_links_cost_almost_no_time_and_defeat_the_paper():
    result = measure(load_scenario("relay_points"), settle=3)
    assert result.converged
    assert result.error < EXACT
    assert result.time_to_converge < 1.1 * result.drive_limit
    changes = {"protocol.type": "projection", "duration": 200, "protocol.rate": 5}
    assert outcome(load_scenario("relay_points", changes)).error > 0.5


@pytest.mark.parametrize(
    "regions",
    [
        [Box([0, -1], [4, 1]), Box([3, 1], [4, 1])],
        [grow(Box([0, -1, 0], [4, 1, 2]), 0.3), Box([3, 1, 1.5], [4, 1, 2])],
        [Box([0, -1, 0], [4, 1, 4]), Box([0, 1, 0], [4, 1, 4]), Ball([2, 0, 2], 1)],
        [Polytope([[0, 0], [1, 0]]), Ball([0.5, 0], 2)],
    ],
    ids=["parallel faces", "rounded edge", "ball between faces", "no interior"],
)
@pytest.mark.parametrize("seed", range(3))
def test_an_optimal_set_that_is_flat(regions, seed):
    assert_meets_and_rests(Fleet(regions, seed=seed), 8)


def test_regions_that_only_touch_are_met_to_a_centimetre():
    fleet = Fleet([Ball([-1, 0], 1), Ball([1, 0], 1)])
    fleet.run(8)
    assert np.linalg.norm(fleet.estimates, axis=1).max() < 0.01


def test_map_coordinates_in_the_millions():
    far = np.array([5e5, 4e6])
    fleet = Fleet([Ball(far + region.center, 0.5) for region in APART], starts=[far] * 4)
    assert_meets_and_rests(fleet, 5)


def test_among_many_optima_the_farthest_drive_is_the_shortest_possible():
    fleet = Fleet([Ball([0, 0], 20)] * 4, starts=[[-4, 1], [-3, 1], [-3, 2], [6, 1]])
    fleet.run(2)
    assert np.abs(fleet.estimates - [1, 1]).max() < 1e-3


def test_the_choice_among_optima_does_not_depend_on_the_driving():
    driving, standing = Fleet(OVERLAPPING), Fleet(OVERLAPPING)
    driving.run(6)
    standing.run(6, driving=False)
    assert np.array_equal(driving.estimates, standing.estimates)


@pytest.mark.parametrize("room", [0, 0.4])
@pytest.mark.parametrize("seed", range(3))
def test_the_point_lies_inside_the_intersection_with_room_to_park(room, seed):
    fleet = Fleet(OVERLAPPING, room=room, seed=seed)
    fleet.run(6)
    around = Ball(fleet.estimates[0], (TOLERANCE + room) / 2).outline(16)
    assert max(region.distance(point) for region in OVERLAPPING for point in around) < 1e-12


def test_a_robot_alone_goes_to_the_near_side_of_its_region():
    fleet = Fleet([Ball([3, 0], 1)], starts=[[0, 0]])
    fleet.run(2)
    assert fleet.positions[0] == pytest.approx([2 + TOLERANCE, 0], abs=TOLERANCE / 2)
    assert fleet.values("fleet arrived") == {"yes"}
