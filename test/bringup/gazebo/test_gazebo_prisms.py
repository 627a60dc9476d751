from collections import Counter

import numpy as np
import pytest

from sdop_ros.bringup.gazebo.prisms import prism
from sdop_ros.geometry import Ball, Box, Ellipsoid, Polytope, grow

MESHED = {
    "ellipse": Ellipsoid([3, -1], [0.6, 0.2], 0.5),
    "long ellipse": Ellipsoid([0, 0], [2, 0.05], -1),
    "clockwise triangle": Polytope([[2, 2], [3, 2.2], [2.4, 1.4]]),
    "rounded box": grow(Box([1, 1], [1, 0.4], 0.3), 0.3),
    "wall": Polytope([[0, 0], [1, 2], [0.5, 1]]),
}
each_shape = pytest.mark.parametrize("shape", MESHED.values(), ids=MESHED)


def rows(shape, keyword):
    lines = prism(shape, 0.5, "shape.stl").mesh.splitlines()
    return np.array([line.split()[-3:] for line in lines if line.startswith(keyword)], dtype=float)


@each_shape
def test_a_mesh_is_closed_and_faces_outward(shape):
    triangles = rows(shape, "vertex").reshape(-1, 3, 3)
    edges = Counter(
        (tuple(corners[i - 1]), tuple(corners[i])) for corners in triangles for i in range(3)
    )
    assert all(edges[end, start] == count == 1 for (start, end), count in edges.items())
    winding = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    for normals in (winding, rows(shape, "facet")):
        assert ((normals * triangles[:, 0]).sum(axis=1) > 0).all()


@each_shape
def test_a_mesh_follows_its_shape(shape):
    corners = rows(shape, "vertex")
    assert set(corners[:, 2]) == {-0.25, 0.25}
    outline = Polytope(corners[:, :2] + shape.center)
    assert max(outline.distance(point) for point in shape.outline(500)) < 0.002
    assert max(shape.distance(corner) for corner in outline.vertices) < 0.0051


def test_discs_and_boxes_need_no_mesh():
    disc, box = prism(Ball([1, 1], 2), 0.5, ""), prism(Box([0, 0], [1, 2], 0.3), 0.5, "")
    assert disc == ({"cylinder": {"radius": 2, "length": 0.5}}, 0, None)
    assert box == ({"box": {"size": (1, 2, 0.5)}}, 0.3, None)


def test_a_point_becomes_a_thin_post():
    assert prism(Ball([1, 1], 0), 0.5, "").geometry["cylinder"]["radius"] == 0.005
