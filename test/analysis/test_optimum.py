import numpy as np
import pytest

from sdop_ros.analysis.optimum import OptimalSet, cost, residuals
from sdop_ros.geometry import Ball, Box, ConvexSet, norm, vector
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


class Moved(ConvexSet):
    def __init__(self, shape, shift):
        super().__init__(shape.center + shift, shape.reach)
        self._shape, self._shift = shape, shift
        self.strictly_convex = shape.strictly_convex

    def project(self, point):
        return self._shape.project(point - self._shift) + self._shift


def around(optimum, gap, count, rng):
    """Random shapes whose nearest points to `optimum` balance, about `gap` away from it."""
    pulls = rng.normal(size=(count, len(optimum)))
    for pull in pulls - pulls.mean(axis=0):
        shape = random_shape(rng.choice(KINDS), len(optimum), rng.choice([0, 0.2]), rng)
        yield Moved(shape, optimum + gap * pull - shape.support(-pull / norm(pull)))


@pytest.mark.parametrize("offset", [0, 5e6], ids=["origin", "utm"])
@pytest.mark.parametrize("gap", [0, 1e-4, 1])
def test_sets_that_touch_or_nearly_do(gap, offset):
    rng = np.random.default_rng(2)
    for dimension, count in [(2, 2), (2, 3), (3, 2), (3, 5)] * 5:
        optimum = offset + rng.uniform(-1, 1, dimension)
        optimal = OptimalSet(list(around(optimum, gap, count, rng)))
        assert (optimal.regions_intersect, optimal.unique) == (gap == 0, True)
        assert norm(optimal.point - optimum) < 1e-3


def test_a_thousand_regions():
    optimum = vector([3, -2])
    optimal = OptimalSet(list(around(optimum, 1, 1000, np.random.default_rng(3))))
    assert optimal.point == pytest.approx(optimum, abs=1e-8)


@pytest.mark.parametrize(("tilt", "unique"), [(0, False), (1e-4, True)])
def test_faces_leave_a_choice_only_if_they_are_parallel(tilt, unique):
    assert OptimalSet([Box([-2, 0], [2, 4]), Box([2, 0], [2, 8], tilt)]).unique == unique


def test_the_nearest_optimum_to_a_very_far_point_takes_few_projections():
    class Counted(Ball):
        calls = 0

        def project(self, point):
            Counted.calls += 1
            return super().project(point)

    optimal = OptimalSet([Counted([-3, 0, 0], 5), Ball([3, 0, 0], 5)])
    Counted.calls = 0
    assert optimal.nearest(vector([0, 6e8, 8e8])) == pytest.approx([0, 2.4, 3.2], abs=0.1)
    assert Counted.calls < 100
