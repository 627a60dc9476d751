"""Boxes."""

import numpy as np
from numpy.typing import ArrayLike

from sdop_ros.geometry.convex import ConvexSet
from sdop_ros.geometry.rays import enter_halfspaces
from sdop_ros.geometry.vectors import Array, norm, rotate, vector


class Box(ConvexSet):
    def __init__(self, center: ArrayLike, size: ArrayLike, yaw: float = 0.0) -> None:
        self.size = vector(size)
        self.yaw = yaw
        self._half = self.size / 2.0
        super().__init__(vector(center), norm(self._half))
        axes = rotate(np.eye(self.dimension), yaw)
        self._normals = np.vstack([axes, -axes])
        self._offsets = self._normals @ self.center + np.tile(self._half, 2)

    def project(self, point: Array) -> Array:
        local = rotate(point - self.center, -self.yaw)
        clipped = np.minimum(np.maximum(local, -self._half), self._half)
        return point + rotate(clipped - local, self.yaw)

    def support(self, direction: Array) -> Array:
        corner = np.copysign(self._half, rotate(direction, -self.yaw))
        return self.center + rotate(corner, self.yaw)

    def cast_ray(self, origin: Array, direction: Array) -> float:
        return float(self.cast_rays(origin, direction[None])[0])

    def cast_rays(self, origin: Array, directions: Array) -> Array:
        return enter_halfspaces(self._normals, self._offsets, origin, directions)
