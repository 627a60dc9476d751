"""A flat shape, raised into a prism that Gazebo can draw, scan and collide with."""

import math
from typing import NamedTuple

import numpy as np

from sdop_ros.bringup.gazebo import sdf
from sdop_ros.geometry import Array, Ball, Box, ConvexSet, Ellipsoid, Polytope, grow, rotate

_CORNERS_OF_A_CURVE = 96
_HALF_WIDTH_OF_A_LINE = 0.005  # m


class Prism(NamedTuple):
    """It is centred on the shape's centre, and halfway up."""

    geometry: sdf.Value
    yaw: float = 0.0
    mesh: str | None = None
    """The STL file that `geometry` names, if it names one."""


def prism(shape: ConvexSet, height: float, mesh_path: str) -> Prism:
    """A mesh for all but discs and boxes: not every Gazebo scans or collides with a <polyline>."""
    if not _has_area(shape):
        shape = grow(shape, _HALF_WIDTH_OF_A_LINE)
    if isinstance(shape, Ball):
        return Prism(sdf.cylinder(shape.radius, height))
    if isinstance(shape, Box):
        return Prism({"box": {"size": (*shape.size, height)}}, shape.yaw)
    triangles = _triangles(_corners(shape) - shape.center, height)
    return Prism({"mesh": {"uri": mesh_path}}, mesh=_stl(triangles))


def walls_mesh(rectangles: Array, height: float) -> str:
    """One STL file of boxes that stand on these rectangles and are centred halfway up."""
    up = np.array([0.0, 0.0, height / 2.0])
    here = np.pad(rectangles, ((0, 0), (0, 0), (0, 1)))
    ahead, low, high = np.roll(here, -1, axis=1), here - up, here + up
    sides = [np.stack([low, ahead - up, ahead + up], 2), np.stack([low, ahead + up, high], 2)]
    lids = [high[:, [[0, 1, 2], [0, 2, 3]]], low[:, [[0, 2, 1], [0, 3, 2]]]]
    return _stl(np.concatenate([*sides, *lids], axis=1).reshape(-1, 3, 3))


def _has_area(shape: ConvexSet) -> bool:
    return shape.depth(shape.center) > 0.0 if isinstance(shape, Polytope) else shape.reach > 0.0


def _corners(shape: ConvexSet) -> Array:
    """Anticlockwise."""
    if isinstance(shape, Polytope):
        return shape.vertices
    if isinstance(shape, Ellipsoid):
        # `outline` would leave a long ellipse's flanks with few corners.
        angles = np.linspace(0.0, math.tau, _CORNERS_OF_A_CURVE, endpoint=False)
        circle = np.column_stack([np.cos(angles), np.sin(angles)])
        return shape.center + rotate(circle * shape.semi_axes, shape.yaw)
    return shape.outline(_CORNERS_OF_A_CURVE)


def _triangles(corners: Array, height: float) -> Array:
    """A closed surface around the origin. Seen from outside, each triangle runs anticlockwise."""
    up = np.array([0.0, 0.0, height / 2.0])
    here = np.column_stack([corners, np.zeros(len(corners))])
    ahead, middle = np.roll(here, -1, axis=0), np.zeros_like(here)
    faces = (
        (here - up, ahead - up, ahead + up),
        (here - up, ahead + up, here + up),
        (middle + up, here + up, ahead + up),
        (middle - up, ahead - up, here - up),
    )
    return np.concatenate([np.stack(face, axis=1) for face in faces])


def _stl(triangles: Array) -> str:
    lines = ["solid prism"]
    for first, second, third in triangles:
        normal = np.cross(second - first, third - first)
        if (length := np.linalg.norm(normal)) > 0.0:
            lines += [f"facet normal {_numbers(normal / length)}", "outer loop"]
            lines += [f"vertex {_numbers(corner)}" for corner in (first, second, third)]
            lines += ["endloop", "endfacet"]
    return "\n".join([*lines, "endsolid prism", ""])


def _numbers(values: Array) -> str:
    return " ".join(f"{value:.6f}" for value in values)
