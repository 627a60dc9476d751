"""Sets with a margin."""

from sdop_ros.geometry.ball import Ball
from sdop_ros.geometry.convex import ConvexSet
from sdop_ros.geometry.vectors import Array, norm


class Grown(ConvexSet):
    """Every point within a positive `margin` of `core`."""

    smooth = True

    def __init__(self, core: ConvexSet, margin: float) -> None:
        super().__init__(core.center, core.reach + margin)
        self.core = core
        self.margin = margin
        self.strictly_convex = core.strictly_convex

    def project(self, point: Array) -> Array:
        nearest = self.core.project(point)
        offset = point - nearest
        distance = norm(offset)
        if distance <= self.margin:
            return point
        return nearest + offset * (self.margin / distance)

    def support(self, direction: Array) -> Array:
        return self.core.support(direction) + self.margin * direction


def grow(shape: ConvexSet, margin: float) -> ConvexSet:
    """The simplest set that is `shape` grown by `margin`."""
    if margin == 0.0:
        return shape
    if isinstance(shape, Ball):
        return Ball(shape.center, shape.radius + margin)
    return Grown(shape, margin)
