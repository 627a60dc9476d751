"""What every region can do."""

import math
from abc import ABC, abstractmethod

import numpy as np

from sdop_ros.geometry.vectors import Array, norm, vector

_TOUCHING = 1e-11
_MAX_NEWTON_STEPS = 100


class ConvexSet(ABC):
    """A closed, bounded convex set that lies within `reach` of `center`.

    A subclass needs only `project`. The rest follows from it, and can be replaced for speed.
    """

    smooth = False
    """Whether the set has an interior and no corners: the paper's assumption A2."""

    strictly_convex = False
    """Whether the boundary has no flat piece."""

    def __init__(self, center: Array, reach: float) -> None:
        self.center = vector(center)
        self.reach = float(reach)

    @property
    def dimension(self) -> int:
        return len(self.center)

    @abstractmethod
    def project(self, point: Array) -> Array:
        """P_K of Section 2.2: the nearest point of the set, which is `point` itself inside."""

    def distance(self, point: Array) -> float:
        return norm(point - self.project(point))

    def support(self, direction: Array) -> Array:
        """A point of the set that lies farthest along the unit vector `direction`."""
        return self.project(self.center + 1e6 * self.reach * direction)

    def cast_ray(self, origin: Array, direction: Array) -> float:
        """How far a ray runs along a unit vector to the set: 0 from inside, inf for a miss."""
        # The distance to the set is convex along the ray, so Newton's method cannot overshoot.
        travelled = 0.0
        touching = _TOUCHING * (1.0 + norm(origin))
        for _ in range(_MAX_NEWTON_STEPS):
            point = origin + travelled * direction
            gap = self.project(point) - point
            distance = norm(gap)
            if distance <= touching:
                return travelled
            closing = float(gap @ direction) / distance
            if closing <= _TOUCHING:
                break
            travelled += distance / closing
        return math.inf

    def cast_rays(self, origin: Array, directions: Array) -> Array:
        """`cast_ray` for each row of `directions`."""
        return vector([self.cast_ray(origin, direction) for direction in directions])

    def outline(self, count: int = 90) -> Array:
        """Boundary points, anticlockwise, of the set's shadow on the first two axes."""
        angles = np.linspace(0.0, math.tau, count, endpoint=False)
        directions = np.zeros((count, self.dimension))
        directions[:, 0], directions[:, 1] = np.cos(angles), np.sin(angles)
        return vector([self.support(direction)[:2] for direction in directions])
