"""Ellipsoids."""

import math

from numpy.typing import ArrayLike

from sdop_ros.geometry.convex import ConvexSet
from sdop_ros.geometry.rays import enter_unit_ball
from sdop_ros.geometry.vectors import Array, norm, rotate, vector

_MAX_NEWTON_STEPS = 100


class Ellipsoid(ConvexSet):
    smooth = True
    strictly_convex = True

    def __init__(self, center: ArrayLike, semi_axes: ArrayLike, yaw: float = 0.0) -> None:
        self.semi_axes = vector(semi_axes)
        self.yaw = yaw
        super().__init__(vector(center), self.semi_axes.max())
        self._squares = self.semi_axes**2

    def project(self, point: Array) -> Array:
        local = rotate(point - self.center, -self.yaw)
        if norm(local / self.semi_axes) <= 1.0:
            return point
        shrink = self._squares / (self._squares + self._multiplier(local))
        return self.center + rotate(local * shrink, self.yaw)

    def _multiplier(self, local: Array) -> float:
        """Solve |a·y / (a² + λ)| = 1 for the Lagrange multiplier λ.

        The reciprocal of the left side is concave and nearly linear in λ, so Newton's method
        on it climbs to the root from 0 in a few steps.
        """
        terms = list(zip((self.semi_axes * local).tolist(), self._squares.tolist(), strict=True))
        multiplier = 0.0
        for _ in range(_MAX_NEWTON_STEPS):
            total = slope = 0.0
            for weight, square in terms:
                part = (weight / (square + multiplier)) ** 2
                total += part
                slope += part / (square + multiplier)
            excess = math.sqrt(total) - 1.0
            multiplier += excess * total / slope
            if excess < 1e-12:
                break
        return multiplier

    def support(self, direction: Array) -> Array:
        stretched = self.semi_axes * rotate(direction, -self.yaw)
        return self.center + rotate(self.semi_axes * stretched / norm(stretched), self.yaw)

    def cast_ray(self, origin: Array, direction: Array) -> float:
        return float(self.cast_rays(origin, direction[None])[0])

    def cast_rays(self, origin: Array, directions: Array) -> Array:
        return enter_unit_ball(
            rotate(origin - self.center, -self.yaw) / self.semi_axes,
            rotate(directions, -self.yaw) / self.semi_axes,
        )
