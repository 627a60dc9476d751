"""A circle as wide as its silhouette, for an object that only a few beams meet.

Their ranges cannot tell its curvature, and a flat face through them would tilt with the noise.
"""

import numpy as np

from sdop_ros.geometry import Array, Ellipsoid, norm
from sdop_ros.sensing.fitting.ellipse_fit import EllipseFit
from sdop_ros.sensing.fitting.surface_points import SurfacePoints

_MAX_BEAMS_ACROSS = 10
_MIN_POINTS = 2


class ThinCylinderFit(EllipseFit):
    """Only its distance is fitted to the ranges."""

    def __init__(self, center: Array, radius: float, surface: SurfacePoints) -> None:
        super().__init__(Ellipsoid(center, [radius, radius]), 1, surface)
        self.name, self._center, self._radius = "circle", center, radius

    def against(self, surface: SurfacePoints) -> "ThinCylinderFit":
        return ThinCylinderFit(self._center, self._radius, surface)

    def refined(self) -> "ThinCylinderFit":
        ahead, weights = _ahead(self.surface), self.misfit.weights
        slopes = self.misfit.normals @ ahead
        step = (weights * slopes) @ self.misfit.gaps / (weights @ slopes**2 or 1.0)
        return ThinCylinderFit(
            *_silhouette(self.surface, self._center + step * ahead), self.surface
        )


def fit_thin_cylinder(surface: SurfacePoints) -> ThinCylinderFit | None:
    """A first guess. None if enough beams meet the object to show its shape."""
    if len(surface.points) < _MIN_POINTS:
        return None
    center, radius = _silhouette(surface, surface.points.mean(axis=0))
    if 2.0 * radius > _MAX_BEAMS_ACROSS * surface.widths.min():
        return None
    # A circle's near half lies π/4 of its radius before its centre, on average.
    return ThinCylinderFit(center + np.pi / 4.0 * radius * _ahead(surface), radius, surface)


def _ahead(surface: SurfacePoints) -> Array:
    total: Array = surface.directions.sum(axis=0)
    return total / (norm(total) or 1.0)


def _silhouette(surface: SurfacePoints, center: Array) -> tuple[Array, float]:
    """The centre moved sideways to the middle of the rays, and half their width there."""
    (x, y), (dx, dy) = (surface.points - center).T, surface.directions.T
    passing = dx * y - dy * x
    left, right = (passing + surface.widths / 2.0).max(), (passing - surface.widths / 2.0).min()
    forward, sideways = _ahead(surface)
    return center + (left + right) / 2.0 * np.array([-sideways, forward]), float(left - right) / 2.0
