import numpy as np
import pytest

from sdop_ros.analysis.optimum import OptimalSet, cost, residuals
from sdop_ros.geometry import Ball, Box, norm, vector
from support.shapes import KINDS, random_shape


@pytest.mark.parametrize("dimension", [1, 2, 3, 5])
def test_the_gradient_vanishes_all_over_the_optimal_set(dimension):
    rng = np.random.default_rng(5)
    for _ in range(12):
        margin = rng.choice([0, 0.2, 1.5])
        regions = [random_shape(kind, dimension, margin, rng) for kind in rng.choice(KINDS, 4)]
        optimal = OptimalSet(regions)
        nearest = optimal.nearest(rng.uniform(-3, 3, dimension))
        assert norm(residuals(regions, optimal.point).sum(axis=0)) < 1e-9
        assert cost(regions, nearest) == pytest.approx(cost(regions, optimal.point), abs=1e-8)


@pytest.mark.parametrize(
    ("regions", "intersect", "unique", "query", "nearest"),
    [
        ([Ball([0, 0], 0), Ball([3, 0], 0), Ball([0, 3], 0)], False, True, [9, 9], [1, 1]),
        ([Ball([-1, 0], 1), Ball([1, 0], 1)], True, True, [0, 5], [0, 0]),
        ([Ball([-3, 0], 5), Ball([3, 0], 5)], True, False, [0, 9], [0, 4]),
        ([Ball([-3, 0], 5), Ball([3, 0], 5)], True, False, [0.5, 1], [0.5, 1]),
        ([Box([-2, 0], [2, 4]), Box([2, 1], [2, 4])], False, False, [5, -3], [0, -1]),
        ([Box([-2, 0], [2, 4]), Box([2, 1], [2, 4])], False, False, [5, 0.3], [0, 0.3]),
        ([Box([-2, -2], [2, 2]), Box([2, 2], [2, 2])], False, True, [5, 0], [0, 0]),
    ],
)
def test_known_optimal_sets(regions, intersect, unique, query, nearest):
    optimal = OptimalSet(regions)
    assert (optimal.regions_intersect, optimal.unique) == (intersect, unique)
    assert optimal.nearest(vector(query)) == pytest.approx(nearest, abs=1e-6)
