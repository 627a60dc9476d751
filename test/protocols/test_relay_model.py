"""The model that relay's records make, and its minimum."""

import numpy as np
import pytest
from scipy.optimize import minimize

from sdop_ros.protocols.relay.model import mean_cost, meeting_point
from sdop_ros.protocols.relay.record import Patch
from support.relay import APART, Fleet


@pytest.mark.parametrize("robots", [3, 40])
@pytest.mark.parametrize("seed", range(8))
def test_the_meeting_point_is_the_models_minimum_also_where_cuts_are_level(robots, seed):
    rng = np.random.default_rng([robots, seed])
    normals = rng.normal(size=(robots, 3, 2))
    normals /= np.linalg.norm(normals, axis=2, keepdims=True)
    curvature = rng.uniform(0.3, 1, (robots, 1, 1)) * normals[:, :1, ::-1] * [1, -1]
    patches = Patch(rng.normal(size=(robots, 3, 2)), normals, curvature, np.full(robots, 1e-9))
    point = meeting_point(patches, np.zeros((1, 2)), 0.02).point

    def cost(x):
        return mean_cost(patches, x[None])[0]

    nearby = minimize(cost, point, method="Nelder-Mead", options={"xatol": 1e-6, "fatol": 1e-12})
    assert cost(point) <= nearby.fun + 1e-9


def test_the_mean_cost_is_the_true_one_near_the_meeting_point():
    fleet = Fleet(APART)
    protocol = fleet.robots[0]
    assert protocol.mean_cost(np.zeros((1, 2))) is None
    fleet.run(4)
    points = protocol.estimate + np.array([[0, 0], [0.1, 0], [0, -0.1]])
    true = [np.mean([region.distance(point) ** 2 for region in APART]) for point in points]
    assert protocol.mean_cost(points) == pytest.approx(true, abs=1e-3)
