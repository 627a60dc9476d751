import numpy as np
import pytest

from sdop_ros.geometry import Polytope
from sdop_ros.sensing.fitting.convex_hull import Polygon


@pytest.mark.parametrize("count", [1, 2, 3, 12])
@pytest.mark.parametrize("twins", [None, 0.0, 1e-15])
def test_a_polygon_projects_as_a_polytope_does(count, twins):
    rng = np.random.default_rng(count)
    for _ in range(10):
        points = rng.normal(size=(count, 2))
        copies = [] if twins is None else [points + twins * rng.normal(size=points.shape)]
        polygon, polytope = Polygon(np.vstack([points, *copies])), Polytope(points)
        for point in rng.normal(size=(10, 2)):
            assert polygon.project(point) == pytest.approx(polytope.project(point), abs=1e-6)
