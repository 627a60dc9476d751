"""Balls, and single points as balls of radius zero."""

import math

from numpy.typing import ArrayLike

from sdop_ros.geometry.convex import ConvexSet
from sdop_ros.geometry.rays import enter_unit_ball
from sdop_ros.geometry.vectors import Array, norm, vector


class Ball(ConvexSet):
    strictly_convex = True

    def __init__(self, center: ArrayLike, radius: float) -> None:
        super().__init__(vector(center), radius)
        self.radius = float(radius)
        self.smooth = radius > 0.0

    def project(self, point: Array) -> Array:
        offset = point - self.center
        distance = norm(offset)
        if distance <= self.radius:
            return point
        return self.center + offset * (self.radius / distance)

    def support(self, direction: Array) -> Array:
        return self.center + self.radius * direction

    def cast_ray(self, origin: Array, direction: Array) -> float:
        if self.radius == 0.0:
            return super().cast_ray(origin, direction)
        offset = self.center - origin
        outside = norm(offset) ** 2 - self.radius**2
        if outside <= 0.0:
            return 0.0
        closing = float(offset.dot(direction))
        discriminant = closing**2 - outside
        if closing <= 0.0 or discriminant < 0.0:
            return math.inf
        return outside / (closing + math.sqrt(discriminant))

    def cast_rays(self, origin: Array, directions: Array) -> Array:
        if self.radius == 0.0:
            return super().cast_rays(origin, directions)
        return self.radius * enter_unit_ball((origin - self.center) / self.radius, directions)
