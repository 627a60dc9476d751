"""The nearest point of a region, from a sensor that looks at it askew.

Every answer of such a sensor is a true boundary point, so a few that lie close together give a
true tangent plane. The point nearest to x within such planes closes in on x's projection.
"""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from sdop_ros.geometry import Array, norm
from sdop_ros.protocols.relay.least_distance import least_distance

Projector: TypeAlias = Callable[[Array], Array]

PRECISION = 2e-4  # m
"""What a point that is `_TOUCHING` from a curved boundary may be off along it."""

_TOUCHING = 1e-9  # m
_SPACING = 1e-5  # m, between the questions that give one plane
_STANDOFF = 3.0 * _SPACING
_OFF_PLANE = 1e-6  # m
_THIN = 1e-2
# A plane must cut off this share of a point's gap to the region, or it was seen edge-on.
_GRAZING = 0.02
_PLANES_PER_DIMENSION = 25
_APPROACHES = 14


class _Plane(NamedTuple):
    point: Array
    normal: Array


class ObliqueProjection:
    """Remembers what it finds, which makes the next projection cheap. `look` is the sensor."""

    def __init__(self, look: Projector, dimension: int) -> None:
        self._look = look
        self._most = _PLANES_PER_DIMENSION * dimension
        self._planes: deque[_Plane] = deque(maxlen=2 * self._most)
        self._answers: deque[Array] = deque(maxlen=4 * self._most)
        self._middle: Array | None = None

    def project(self, x: Array) -> Array:
        for _ in range(self._most):
            outer = self._within_planes(x)
            answer = self._ask(outer)
            gap = norm(answer - outer)
            if len(x) == 1 or norm(answer - x) <= _STANDOFF:
                return answer
            if self._drop_planes_that_hide(answer):
                continue
            if gap <= _TOUCHING or not self._cut_off(outer, answer, x):
                break
        return outer if gap <= PRECISION else self._within_answers(x)

    def recheck(self) -> None:
        """Forget everything if the region has moved."""
        marks = [*self._answers][-1:] + ([] if self._middle is None else [self._middle])
        still = all(norm(self._look(mark) - mark) <= _OFF_PLANE for mark in marks)
        if not still or not all(map(self._touches, self._planes)):
            self._planes.clear()
            self._answers.clear()
            self._middle = None

    def _ask(self, point: Array) -> Array:
        self._answers.append(self._look(point))
        return self._answers[-1]

    def _heights(self, x: Array) -> tuple[Array, Array]:
        """The planes' normals, and how far x is beyond each plane."""
        points, normals = np.reshape(self._planes, (-1, 2, len(x))).transpose(1, 0, 2)
        return normals, ((x - points) * normals).sum(axis=1) - _TOUCHING / 2.0

    def _within_planes(self, x: Array) -> Array:
        return x - least_distance(*self._heights(x))[0] if self._planes else x

    def _within_answers(self, x: Array) -> Array:
        """The nearest point of their hull. No plane shows the rim of a flat region."""
        sights = np.array(self._answers) - x
        scale = float(np.linalg.norm(sights, axis=1).min())
        inverse, _ = least_distance(sights / scale, np.ones(len(sights)))
        return x + inverse * (scale / norm(inverse) ** 2)

    def _drop_planes_that_hide(self, answer: Array) -> bool:
        wrong = np.flatnonzero(self._heights(answer)[1] > _OFF_PLANE)
        for index in wrong[::-1]:
            del self._planes[index]
        return len(wrong) > 0

    def _cut_off(self, outer: Array, answer: Array, x: Array) -> bool:
        """Find a plane between `outer` and the region. A ray that only touches gives none."""
        gap = norm(answer - outer)
        if gap > _STANDOFF:
            found = self._add_plane(outer, answer, outer, gap)
        else:
            above = outer + (x - outer) * (_STANDOFF / norm(x - outer))
            found = self._add_plane(above, self._ask(above), outer, gap)
        return found or (gap > _STANDOFF and self._approach(outer, gap, norm(x - answer)))

    def _approach(self, outer: Array, gap: float, reach: float) -> bool:
        """From close by and in line with the region's middle, any ray meets a face."""
        if self._middle is None:
            axes = (1.0 + reach) * np.eye(len(outer))
            self._middle = np.mean([self._ask(outer + way) for way in (*axes, *-axes)], axis=0)
        outside, inside, stride = outer, self._middle, gap
        for _ in range(_APPROACHES):
            halfway = outside + (inside - outside) * min(0.5, stride / norm(inside - outside))
            seen = self._ask(halfway)
            stride *= 2.0
            if norm(seen - halfway) <= _OFF_PLANE:
                inside = halfway
            elif self._add_plane(outside := halfway, seen, outer, gap):
                return True
        return False

    def _add_plane(self, viewpoint: Array, point: Array, outer: Array, gap: float) -> bool:
        """Add the plane at `point`, which was seen from `viewpoint`, if it cuts `outer` off."""
        around = [self._look(viewpoint + way) for way in _SPACING * np.eye(len(point))]
        _, spans, axes = np.linalg.svd(np.array(around) - point)
        if spans[-2] < _THIN * _SPACING or spans[-1] > _THIN**2 * _SPACING:
            return False
        facing = float(axes[-1] @ (viewpoint - point))
        plane = _Plane(point, np.copysign(1.0, facing) * axes[-1])
        if (
            abs(facing) < _GRAZING * norm(viewpoint - point)
            or plane.normal @ (outer - point) < _GRAZING**2 * gap
            or not self._touches(plane)
        ):
            return False
        self._planes.append(plane)
        return True

    def _touches(self, plane: _Plane) -> bool:
        answer = self._look(plane.point + _STANDOFF * plane.normal)
        return abs(float(plane.normal @ (answer - plane.point))) <= _OFF_PLANE
