"""The fast methods agree with treating each occupied cell as a box."""

import numpy as np
import pytest

from sdop_ros.geometry import Ball, Box, Polytope, Pose, vector
from sdop_ros.maps import OccupancyMap
from sdop_ros.maps.furniture import hull_within
from sdop_ros.maps.walls import Walls
from support.buildings import rooms


@pytest.mark.parametrize("yaw", [0.0, 0.7])
def test_rays_distances_and_rectangles(yaw):
    rng = np.random.default_rng(1)
    cells = rng.choice([0, -1, 100], (40, 90), p=[0.8, 0.19, 0.01]).astype(np.int8)
    cells[:3], cells[20:24, 30:35] = -1, 100
    building = OccupancyMap(cells, 0.1, Pose(vector([-1, 0.5]), yaw))
    centers = building.from_grid(np.argwhere(cells == 100)[:, ::-1] + 0.5)
    boxes, walls = [Box(center, vector([0.1, 0.1]), yaw) for center in centers], Walls(building)
    angles = np.radians(np.arange(0, 360, 3))
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    for origin in building.from_grid(np.vstack([rng.uniform(-10, 70, (8, 2)), [32.3, 22.1]])):
        ranges = np.min([box.cast_rays(origin, directions) for box in boxes], axis=0)
        expected = np.where(ranges <= 6.0, ranges, np.inf)
        assert walls.cast_rays(origin, directions, 6.0) == pytest.approx(expected)
        nearest = min(box.distance(origin) for box in boxes)
        assert walls.distance(origin) == pytest.approx(nearest)
    rectangles = building.wall_rectangles()
    sides = np.linalg.norm(rectangles[:, 1:3] - rectangles[:, :2], axis=2)
    assert sides.prod(axis=1).sum() == pytest.approx(0.01 * len(centers))
    shapes = list(map(Polytope, rectangles))
    assert all(min(shape.distance(center) for shape in shapes) == 0 for center in centers)


def test_a_hull_leaves_out_a_wall_that_crosses_the_search_area():
    legs = [(x, y, x + 0.05, y + 0.05) for x in (1, 1.5) for y in (0.3, 0.8)]
    building = rooms(4, 3, *legs)
    table = hull_within(building, Ball(vector([1.3, 0.5]), 0.8))
    assert [*table.vertices.min(axis=0), *table.vertices.max(axis=0)] == pytest.approx(
        [1, 0.3, 1.55, 0.85]
    )
    assert hull_within(building, Ball(vector([3, 0]), 0.5)).reach == pytest.approx(0.5, abs=0.05)
    assert hull_within(building, Ball(vector([3, 2]), 0.5)) is None
    assert hull_within(building, Ball(vector([-9, 2]), 0.5)) is None
