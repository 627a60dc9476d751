import itertools
import math

import numpy as np
import pytest

from sdop_ros.geometry import Ball, norm, vector
from sdop_ros.sensing.angle import AngleSensor
from support.shapes import KINDS, random_direction, random_shape


def sensor_for(region, angle, mode, seed=0):
    return AngleSensor(region, angle=lambda t: angle, mode=mode, rng=np.random.default_rng(seed))


def angle_between(a, b):
    a, b = a / norm(a), b / norm(b)
    return 2 * math.atan2(norm(a - b), norm(a + b))


@pytest.mark.parametrize("mode", ["fixed", "random"])
@pytest.mark.parametrize("margin", [0, 0.3])
@pytest.mark.parametrize("dimension", [2, 3, 4])
@pytest.mark.parametrize("kind", KINDS)
def test_definition_3_1(kind, dimension, margin, mode):
    rng = np.random.default_rng(3)
    for seed in range(5):
        region = random_shape(kind, dimension, margin, rng)
        angle = rng.uniform(0, math.radians(85))
        sensor = sensor_for(region, angle, mode, seed)
        point = region.center + (region.reach + rng.random()) * random_direction(dimension, rng)
        seen = sensor.project(point, rng.uniform(0, 100))
        assert region.distance(seen) < 1e-8, "on the set"
        assert region.distance(seen + 1e-3 * (point - seen)) > 0, "on its visible boundary"
        assert angle_between(seen - point, region.project(point) - point) <= angle + 1e-7
        assert sensor.project(region.center, 0) == pytest.approx(region.center)


def test_fixed_turns_anticlockwise_by_the_whole_angle():
    x, y = sensor_for(Ball([3, 0], 2), 0.3, "fixed").project(vector([0, 0]), 0)
    assert math.atan2(y, x) == pytest.approx(0.3)


def test_a_ray_that_would_miss_is_turned_back_to_the_tangent():
    x, y = sensor_for(Ball([2, 0], 1), 1.2, "fixed").project(vector([0, 0]), 0)
    assert (x, y) == pytest.approx((1.5, math.sqrt(3) / 2), abs=1e-4)


def test_random_wanders_continuously_over_the_cone():
    sensor = sensor_for(Ball([3, 0], 2), 0.3, "random")
    seen = [sensor.project(vector([0, 0]), t) for t in np.arange(0, 30, 0.01)]
    angles = [math.atan2(y, x) for x, y in seen]
    assert (min(angles), max(angles)) == pytest.approx((-0.3, 0.3), abs=0.01)
    assert np.abs(np.diff(angles)).max() < 0.01


def test_fixed_is_continuous_through_the_vertical():
    sensor = sensor_for(Ball([0, 0, 0], 2), 0.3, "fixed")
    seen = [sensor.project(vector([x, 0, 3]), 0) for x in np.linspace(-0.5, 0.5, 1001)]
    assert max(norm(a - b) for a, b in itertools.pairwise(seen)) < 0.01
