"""The nearest point of a region, from a sensor that may give any visible boundary point.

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
"""What a point that is `_CONTACT` from a curved boundary may be off along it."""

_CONTACT = 1e-9  # m
_SPACING = 1e-5  # m, between the queries that give one plane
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
    """Keeps its planes, which makes the next projection cheap. `sense` is the sensor."""

    def __init__(self, sense: Projector, dimension: int) -> None:
        self._sense = sense
        self._most = _PLANES_PER_DIMENSION * dimension
        self._planes: deque[_Plane] = deque(maxlen=2 * self._most)
        self._samples: deque[Array] = deque(maxlen=4 * self._most)
        self._interior: Array | None = None

    def project(self, x: Array) -> Array:
        for _ in range(self._most):
            outer = self._within_planes(x)
            sample = self._sample(outer)
            gap = norm(sample - outer)
            if len(x) == 1 or norm(sample - x) <= _STANDOFF:
                return sample
            if self._drop_violated_planes(sample):
                continue
            if gap <= _CONTACT or not self._separate(outer, sample, x):
                break
        return outer if gap <= PRECISION else self._within_samples(x)

    def recheck(self) -> None:
        """Forget everything if the region has moved."""
        known = [*self._samples][-1:] + ([] if self._interior is None else [self._interior])
        still = all(norm(self._sense(point) - point) <= _OFF_PLANE for point in known)
        if not still or not all(map(self._touches, self._planes)):
            self._planes.clear()
            self._samples.clear()
            self._interior = None

    def _sample(self, point: Array) -> Array:
        self._samples.append(self._sense(point))
        return self._samples[-1]

    def _heights(self, x: Array) -> tuple[Array, Array]:
        """The planes' normals, and how far x is beyond each plane."""
        points, normals = np.reshape(self._planes, (-1, 2, len(x))).transpose(1, 0, 2)
        return normals, ((x - points) * normals).sum(axis=1) - _CONTACT / 2.0

    def _within_planes(self, x: Array) -> Array:
        return x - least_distance(*self._heights(x))[0] if self._planes else x

    def _within_samples(self, x: Array) -> Array:
        """The nearest point of their hull. No plane shows the rim of a flat region."""
        offsets = np.array(self._samples) - x
        scale = float(np.linalg.norm(offsets, axis=1).min())
        inverse, _ = least_distance(offsets / scale, np.ones(len(offsets)))
        return x + inverse * (scale / norm(inverse) ** 2)

    def _drop_violated_planes(self, sample: Array) -> bool:
        wrong = np.flatnonzero(self._heights(sample)[1] > _OFF_PLANE)
        for index in wrong[::-1]:
            del self._planes[index]
        return len(wrong) > 0

    def _separate(self, outer: Array, sample: Array, x: Array) -> bool:
        """Find a plane between `outer` and the region. A ray that only touches gives none."""
        gap = norm(sample - outer)
        if gap > _STANDOFF:
            found = self._add_plane(outer, sample, outer, gap)
        else:
            above = outer + (x - outer) * (_STANDOFF / norm(x - outer))
            found = self._add_plane(above, self._sample(above), outer, gap)
        return found or (gap > _STANDOFF and self._approach(outer, gap, norm(x - sample)))

    def _approach(self, outer: Array, gap: float, reach: float) -> bool:
        """From close by and in line with the region's middle, any ray meets a face."""
        if self._interior is None:
            axes = (1.0 + reach) * np.eye(len(outer))
            self._interior = np.mean(
                [self._sample(outer + offset) for offset in (*axes, *-axes)], axis=0
            )
        outside, inside, stride = outer, self._interior, gap
        for _ in range(_APPROACHES):
            halfway = outside + (inside - outside) * min(0.5, stride / norm(inside - outside))
            seen = self._sample(halfway)
            stride *= 2.0
            if norm(seen - halfway) <= _OFF_PLANE:
                inside = halfway
            elif self._add_plane(outside := halfway, seen, outer, gap):
                return True
        return False

    def _add_plane(self, viewpoint: Array, point: Array, outer: Array, gap: float) -> bool:
        """Add the plane at `point`, which was seen from `viewpoint`, if it cuts `outer` off."""
        around = [self._sense(viewpoint + offset) for offset in _SPACING * np.eye(len(point))]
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
        sample = self._sense(plane.point + _STANDOFF * plane.normal)
        return abs(float(plane.normal @ (sample - plane.point))) <= _OFF_PLANE
