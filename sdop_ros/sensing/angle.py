"""The approximate projection of Definition 3.1."""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np

from sdop_ros.geometry import Array, ConvexSet, norm
from sdop_ros.sensing.sensor import Sensor

_BISECTIONS = 32
_WANDER_FREQUENCIES = (0.3, 1.5)  # rad/s

# No way of turning is continuous over a whole sphere, so beyond two dimensions the fixed turn
# fades out for lines of sight that are this close to the vertical.
_NEAR_VERTICAL = 0.05


def approximate_projection(region: ConvexSet, point: Array, sight: Array, turn: Array) -> Array:
    """Definition 3.1: where the line of sight meets the region after it is turned.

    `sight` runs from `point` to its exact projection. `turn` is perpendicular to it, and its
    length is the angle. A ray that would miss is turned back until it touches.
    """
    distance, angle = norm(sight), norm(turn)
    if angle == 0.0 or region.reach == 0.0:
        return point + sight

    def hit(share: float) -> Array | None:
        turned = share * angle
        direction = sight * (math.cos(turned) / distance) + turn * (math.sin(turned) / angle)
        length = region.cast_ray(point, direction)
        return point + length * direction if length < math.inf else None

    if (whole := hit(1.0)) is not None:
        return whole
    touching, hits, misses = point + sight, 0.0, 1.0
    for _ in range(_BISECTIONS):
        share = (hits + misses) / 2.0
        if (found := hit(share)) is None:
            misses = share
        else:
            touching, hits = found, share
    return touching


class AngleSensor(Sensor):
    """Sees a visible boundary point at most `angle(t)` off the exact projection."""

    oblique = True

    def __init__(
        self,
        region: ConvexSet,
        *,
        angle: Callable[[float], float],
        mode: Literal["fixed", "random"],
        rng: np.random.Generator,
    ) -> None:
        self._region = region
        self._angle = angle
        self._turn = self._anticlockwise if mode == "fixed" else self._wandering
        self._frequencies = rng.uniform(*_WANDER_FREQUENCIES, region.dimension)
        self._phases = rng.uniform(0.0, math.tau, region.dimension)

    def project(self, point: Array, t: float) -> Array:
        sight = self._region.project(point) - point
        distance = norm(sight)
        if distance == 0.0:
            return point
        if len(point) == 1:
            return point + sight
        return approximate_projection(self._region, point, sight, self._turn(sight, distance, t))

    def _anticlockwise(self, sight: Array, distance: float, t: float) -> Array:
        x, y, *rest = sight.tolist()
        scale = self._angle(t) / max(math.hypot(x, y), _NEAR_VERTICAL * distance)
        return np.array([-y * scale, x * scale, *[0.0] * len(rest)])

    def _wandering(self, sight: Array, distance: float, t: float) -> Array:
        wander = np.sin(self._frequencies * t + self._phases)
        across: Array = wander - sight * (wander.dot(sight) / distance**2)
        return across * (self._angle(t) / max(1.0, norm(across)))
