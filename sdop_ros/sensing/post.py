"""A circle as wide as its silhouette, for an object that only a few beams meet.

Their ranges cannot tell its curvature, and a flat face through them would tilt with the noise.
"""

import numpy as np

from sdop_ros.geometry import Array, Ellipsoid, norm
from sdop_ros.sensing.marks import Marks
from sdop_ros.sensing.oval import Oval

_MAX_BEAMS_ACROSS = 10
_MIN_MARKS = 2


class Post(Oval):
    """Only its distance is fitted to the ranges."""

    def __init__(self, center: Array, radius: float, marks: Marks) -> None:
        super().__init__(Ellipsoid(center, [radius, radius]), 1, marks)
        self.name, self._center, self._radius = "circle", center, radius

    def against(self, marks: Marks) -> "Post":
        return Post(self._center, self._radius, marks)

    def refined(self) -> "Post":
        ahead, weights = _ahead(self.marks), self.misfit.weights
        slopes = self.misfit.normals @ ahead
        step = (weights * slopes) @ self.misfit.gaps / (weights @ slopes**2 or 1.0)
        return Post(*_silhouette(self.marks, self._center + step * ahead), self.marks)


def fit_post(marks: Marks) -> Post | None:
    """A first guess. None if enough beams meet the object to show its shape."""
    if len(marks.points) < _MIN_MARKS:
        return None
    center, radius = _silhouette(marks, marks.points.mean(axis=0))
    if 2.0 * radius > _MAX_BEAMS_ACROSS * marks.widths.min():
        return None
    # A circle's near half lies π/4 of its radius before its centre, on average.
    return Post(center + np.pi / 4.0 * radius * _ahead(marks), radius, marks)


def _ahead(marks: Marks) -> Array:
    total: Array = marks.directions.sum(axis=0)
    return total / (norm(total) or 1.0)


def _silhouette(marks: Marks, center: Array) -> tuple[Array, float]:
    """The centre moved sideways to the middle of the rays, and half their width there."""
    (x, y), (dx, dy) = (marks.points - center).T, marks.directions.T
    passing = dx * y - dy * x
    left, right = (passing + marks.widths / 2.0).max(), (passing - marks.widths / 2.0).min()
    forward, sideways = _ahead(marks)
    return center + (left + right) / 2.0 * np.array([-sideways, forward]), float(left - right) / 2.0
