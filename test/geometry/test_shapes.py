import math

import numpy as np
import pytest

from sdop_ros.geometry import Ball, Box, ConvexSet, Ellipsoid, Polytope, Pose, grow, norm, vector
from support.shapes import KINDS, random_direction, random_shape

every_shape = pytest.mark.parametrize(
    ("kind", "dimension", "margin"),
    [(kind, d, margin) for kind in KINDS for d in (1, 2, 3, 5) for margin in (0, 0.3)],
)


@every_shape
def test_projection_obeys_lemma_2_1(kind, dimension, margin):
    rng = np.random.default_rng(1)
    for _ in range(20):
        shape = random_shape(kind, dimension, margin, rng)
        y, z = rng.uniform(-3, 3, (2, dimension))
        py, pz = shape.project(y), shape.project(z)
        member = shape.support(random_direction(dimension, rng))
        assert shape.distance(py) < 1e-9
        assert (y - py) @ (member - py) <= 1e-9
        assert norm(py - member) <= norm(y - member) + 1e-9
        assert (y - py) @ (z - y) <= norm(y - py) * (norm(z - pz) - norm(y - py)) + 1e-9
        assert norm(py - pz) <= norm(y - z) + 1e-9


@every_shape
def test_a_ray_stops_where_it_first_touches(kind, dimension, margin):
    rng = np.random.default_rng(2)
    for _ in range(10):
        shape = random_shape(kind, dimension, margin, rng)
        origin = shape.center + (shape.reach + 1) * random_direction(dimension, rng)
        toward = (shape.center - origin) / norm(shape.center - origin)
        length, behind = shape.cast_rays(origin, np.array([toward, -toward]))
        assert behind == math.inf
        assert length == pytest.approx(shape.cast_ray(origin, toward))
        assert length == pytest.approx(ConvexSet.cast_ray(shape, origin, toward), abs=1e-6)
        assert shape.distance(origin + length * toward) < 1e-9
        assert shape.distance(origin + (length - 1e-4) * toward) > 0


@pytest.mark.parametrize(
    ("shape", "point", "nearest"),
    [
        (Ball([1, 0], 1), [4, 4], [1.6, 0.8]),
        (Ellipsoid([0, 0], [2, 1], math.pi / 2), [0, 5], [0, 2]),
        (Box([0, 0], [2, 2], math.pi / 4), [5, 0], [math.sqrt(2), 0]),
        (grow(Box([0, 0], [2, 2]), 5), [7, 9], [4, 5]),
        (Polytope([[0, 0], [2, 0], [0, 2]]), [2, 2], [1, 1]),
        (Polytope(np.eye(3)), [1, 1, 1], [1 / 3] * 3),
    ],
)
def test_known_projections(shape, point, nearest):
    assert shape.project(vector(point)) == pytest.approx(nearest)


def test_a_ray_alongside_a_face_misses_and_one_from_inside_has_no_length():
    box = Box([0, 0], [2, 2])
    assert box.cast_ray(vector([-5, 1.5]), vector([1, 0])) == math.inf
    assert box.cast_ray(vector([0.5, 0]), vector([1, 0])) == 0


def test_poses_compose_and_invert():
    base = Pose(vector([1, 2]), math.pi / 2)
    ahead = base.compose(Pose(vector([3, 0]), 0.5))
    assert [*ahead.position, ahead.yaw] == pytest.approx([1, 5, math.pi / 2 + 0.5])
    back = base.inverse().compose(ahead)
    assert [*back.position, back.yaw] == pytest.approx([3, 0, 0.5])
