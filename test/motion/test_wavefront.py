"""The search for large grids gives what scipy gives."""

import numpy as np
import pytest
from scipy import ndimage

from sdop_ros.motion.planning import occupancy_grid
from sdop_ros.motion.planning.occupancy_grid import Obstacles, OccupancyGrid
from sdop_ros.motion.planning.path_following import length
from sdop_ros.motion.planning.wavefront import label_parts


@pytest.mark.parametrize("share", [0.0, 0.3, 0.45, 0.7, 1.0])
def test_parts_are_those_of_an_image_with_diagonal_steps(share):
    free = np.random.default_rng(0).random((30, 41)) < share
    ours, (theirs, count) = label_parts(free), ndimage.label(free, np.ones((3, 3)))
    assert np.array_equal(ours > 0, free.ravel())
    assert len(set(ours) - {0}) == len(set(zip(ours, theirs.ravel(), strict=True)) - {(0, 0)})
    assert len(set(ours) - {0}) == count


@pytest.mark.parametrize("seed", range(3))
def test_ways_are_those_of_dijkstra(seed, monkeypatch):
    points = np.random.default_rng(seed).uniform(0.3, 2.7, (40, 2))
    ends = np.array([[0.0, 0.0], [3.0, 2.8]])
    grid = OccupancyGrid(Obstacles.of(points), 0.15, ends, 0.1)
    start, end = grid.nearest_free(ends)
    ways, route = grid.walk([start, end]), grid.route(start, end)
    monkeypatch.setattr(occupancy_grid, "_MOST_IN_A_GRAPH", 0)
    assert grid.walk([start, end]) == pytest.approx(ways)
    ours = grid.route(start, end)
    assert length(ours) == pytest.approx(length(route))
    assert ours[[0, -1]] == pytest.approx(route[[0, -1]])
