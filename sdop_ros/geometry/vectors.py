"""Points, poses and angles. Arrays are shared freely, so nothing changes one in place."""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]


class Pose(NamedTuple):
    """A position, and a heading anticlockwise from +x."""

    position: Array
    yaw: float = 0.0

    def transform(self, points: Array) -> Array:
        """Express one point, or rows of points, given relative to this pose, as `compose` does."""
        return self.position + rotate(points, self.yaw)

    def compose(self, local: "Pose") -> "Pose":
        """Express `local`, given relative to this pose, in this pose's own frame of reference."""
        return Pose(self.transform(local.position), wrap_angle(self.yaw + local.yaw))

    def inverse(self) -> "Pose":
        return Pose(-rotate(self.position, -self.yaw), -self.yaw)


def vector(values: ArrayLike) -> Array:
    return np.array(values, dtype=np.float64)


def norm(v: Array) -> float:
    """Euclidean length; several times faster than numpy's on a short vector."""
    return math.hypot(*v.tolist())


def rotate(points: Array, yaw: float) -> Array:
    """Turn one point, or rows of points, anticlockwise in the plane of the first two axes."""
    if yaw == 0.0 or points.shape[-1] < 2:
        return points
    cos, sin = math.cos(yaw), math.sin(yaw)
    if points.ndim == 1:
        x, y, *rest = points.tolist()
        return np.array([cos * x - sin * y, sin * x + cos * y, *rest])
    turned = points.copy()
    turned[..., :2] = points[..., :2] @ np.array([[cos, sin], [-sin, cos]])
    return turned


def wrap_angle(angle: float) -> float:
    """The same direction, within [−π, π]."""
    return math.remainder(angle, math.tau)
