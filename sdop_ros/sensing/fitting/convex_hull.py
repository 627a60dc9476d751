"""The hull of a few points in the plane.

`Polytope` would do, but it loads scipy, which costs every agent tens of megabytes.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from sdop_ros.geometry import Array, ConvexSet, vector
from sdop_ros.sensing.fitting.model import dots

# Corners closer than this would make an edge whose direction is all rounding.
_SAME_POINT = 1e-6  # m


class Polygon(ConvexSet):
    """It may be a segment or a point."""

    def __init__(self, points: ArrayLike) -> None:
        ordered = sorted(vector(points).tolist())
        hull = vector(_chain(ordered)[:-1] + _chain(reversed(ordered))[:-1] or ordered)
        apart = np.hypot(*(hull - np.roll(hull, 1, axis=0)).T) > _SAME_POINT
        self.vertices = hull[apart] if apart.any() else hull[:1]
        center = self.vertices.mean(axis=0)
        super().__init__(center, np.hypot(*(self.vertices - center).T).max())
        self._edges = np.roll(self.vertices, -1, axis=0) - self.vertices
        self._inward = self._edges[:, ::-1] * (-1.0, 1.0)
        self._squares = np.maximum(dots(self._edges, self._edges), _SAME_POINT**2)

    def project(self, point: Array) -> Array:
        offsets = point - self.vertices
        if len(offsets) > 2 and dots(offsets, self._inward).min() > 0.0:
            return point
        shares = np.minimum(np.maximum(dots(offsets, self._edges) / self._squares, 0.0), 1.0)
        gaps = offsets - shares[:, None] * self._edges
        nearest: Array = point - gaps[dots(gaps, gaps).argmin()]
        return nearest

    def support(self, direction: Array) -> Array:
        farthest: Array = self.vertices[(self.vertices @ direction).argmax()]
        return farthest


def _chain(points: Iterable[list[float]]) -> list[list[float]]:
    """Half of Andrew's monotone chain: the points at which it turns left."""
    chain: list[list[float]] = []
    for x, y in points:
        while len(chain) > 1:
            (ax, ay), (bx, by) = chain[-2:]
            if (bx - ax) * (y - ay) > (by - ay) * (x - ax):
                break
            chain.pop()
        chain.append([x, y])
    return chain
