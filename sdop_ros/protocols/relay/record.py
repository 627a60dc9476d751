"""What a robot tells the fleet: one row of numbers, whatever the fleet's size."""

from typing import NamedTuple

import numpy as np

from sdop_ros.geometry import Array, norm

COUNT, LIVE, PARKED = range(3)
"""The first columns: the author's step count, 0 in a blank row, and two flags."""

_MAX_COUNT = 2.0**52
_MAX_COORDINATE = 1e12  # m
_MAX_UNIT = 1.0 + 1e-6


class Patch(NamedTuple):
    """A region as it looks from near the estimate. A stack of patches has one more axis.

    Each point and outward normal make a cut: a halfspace that holds the whole region. The newest
    comes first, and an unused one has a normal of zero.
    """

    points: Array
    normals: Array
    curvature: Array
    """B, such that |B (x − points[0])|² is what curvature adds to the squared distance."""
    distance: Array
    """From points[0] to where it was seen from, or 0 if that was inside the region."""

    @classmethod
    def blank(cls, dimension: int) -> "Patch":
        # A corner takes as many cuts as there are dimensions, and one more is the newest.
        cuts = np.zeros((dimension + 1, dimension))
        return cls(cuts, cuts, np.zeros((dimension - 1, dimension)), np.zeros(()))

    @property
    def flat_directions(self) -> int:
        """In how many directions the boundary is flat."""
        return int((~self.curvature.any(axis=1)).sum())

    def heights(self, point: Array) -> Array:
        """How far `point` is beyond each cut; −inf for an unused one."""
        heights = ((point - self.points) * self.normals).sum(axis=-1)
        return np.where(self.normals.any(axis=-1), heights, -np.inf)

    def residual(self, x: Array, nearest: Array) -> float:
        """How far the model's gradient at x may be from the true one, given x's projection."""
        heights = ((x - self.points) * self.normals).sum(axis=1)
        if not self.distance:
            return norm(x - nearest) + max(float(heights.max()), 0.0)
        modelled = max(heights[0], 0.0) * self.normals[0]
        curvature_term = self.curvature @ (x - self.points[0])
        return (
            norm(x - nearest - modelled) + norm(curvature_term) + float(heights.max() - heights[0])
        )

    def gradient_error(self, x: Array, nearest: Array) -> float:
        """Like `residual`, but crediting the curvature with the change that it foretells."""
        heights = self.heights(x)
        modelled = max(heights.max(), 0.0) * self.normals[heights.argmax()]
        curvature_term = self.curvature.T @ (self.curvature @ (x - self.points[0]))
        return norm(x - nearest - modelled - curvature_term)


class Layout:
    """Where each part of a record lies in its row."""

    def __init__(self, dimension: int) -> None:
        self._blank = Patch.blank(dimension)
        sizes = [PARKED + 1, dimension, dimension, *(part.size for part in self._blank)]
        ends = np.cumsum(sizes).tolist()
        self.estimate, self.start, *self._parts = map(slice, ends, ends[1:])
        self.width: int = ends[-1]
        self.model = slice(self.start.start, self.width)
        """The columns that the meeting point depends on."""
        self.is_length = np.zeros(self.width, dtype=bool)
        self.is_length[self.estimate.start : self._parts[0].stop] = True
        self.is_length[self._parts[-1]] = True
        self._most = np.where(self.is_length, _MAX_COORDINATE, _MAX_UNIT)
        self._least = -self._most
        self._least[: PARKED + 1], self._most[COUNT] = 0.0, _MAX_COUNT

    def row(self, parked: bool, estimate: Array, start: Array, patch: Patch) -> Array:
        """With no count, and not live: the table keeps those."""
        return np.concatenate([(0.0, 0.0, parked), estimate, start, *(p.ravel() for p in patch)])

    def patch(self, rows: Array) -> Patch:
        """The patch in one row, or the stack of those in several."""
        parts = zip(self._parts, self._blank, strict=True)
        return Patch(*(rows[..., at].reshape(rows.shape[:-1] + like.shape) for at, like in parts))

    def in_range(self, rows: Array) -> bool:
        return bool(((self._least <= rows) & (rows <= self._most)).all())
