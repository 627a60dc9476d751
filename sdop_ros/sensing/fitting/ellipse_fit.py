"""Circles and ellipses, fitted along the rays."""

import math
from collections.abc import Sequence

import numpy as np

from sdop_ros.geometry import Array, ConvexSet, Ellipsoid, rotate, vector
from sdop_ros.sensing.fitting.model import ROUGHNESS, Misfit, Model, dots, normal_variances
from sdop_ros.sensing.fitting.surface_points import SurfacePoints

CIRCLE, ELLIPSE = 3, 5
"""How many parameters each has."""

# The conic is x² + y² + a·x + b·y + c + d·(x² − y²) + e·2xy = 0, an ellipse if d² + e² < 1.
# A short arc says little about d and e, so a prior of this deviation holds them near a circle's.
_FLATTENING = 0.5
_MAX_FLATTENING = 0.995
_MAX_RADIUS = 20.0  # m
# An arc between two points is taken as seen if it bulges less than this from its chord.
_UNSEEN_BULGE = 0.05  # m


class EllipseFit(Model):
    def __init__(self, ellipse: Ellipsoid, parameters: int, surface: SurfacePoints) -> None:
        self.name = "circle" if parameters == CIRCLE else "ellipse"
        self.parameters, self.surface, self._ellipse = parameters, surface, ellipse
        # Where the ellipse is the unit circle: each ray's entry, or else its nearest approach.
        axes = rotate(np.eye(2), ellipse.yaw)
        shrink = axes.T / ellipse.semi_axes
        points, rays = (surface.points - ellipse.center) @ shrink, surface.directions @ shrink
        rays = rays / np.hypot(*rays.T)[:, None]
        nearest = points - dots(points, rays)[:, None] * rays
        entries = nearest - np.sqrt(np.maximum(1.0 - dots(nearest, nearest), 0.0))[:, None] * rays
        self._entries = entries / np.hypot(*entries.T)[:, None]
        self._feet = ellipse.center + (self._entries * ellipse.semi_axes) @ axes
        gradients = self._entries @ shrink.T
        self._slopes = np.hypot(*gradients.T)
        normals = gradients / self._slopes[:, None]
        self.misfit = Misfit(
            normals,
            dots(normals, surface.points - self._feet),
            normal_variances(surface.variances, dots(normals, surface.directions)),
        )

    def against(self, surface: SurfacePoints) -> "EllipseFit":
        return EllipseFit(self._ellipse, self.parameters, surface)

    def refined(self) -> "EllipseFit":
        # The conic's gradient at each foot turns its value into metres.
        gradients = self._slopes * (4.0 / float((self._ellipse.semi_axes**-2).sum()))
        ellipse = _solve(
            self.surface, self._feet, self.misfit.weights / gradients**2, self.parameters
        )
        return self if ellipse is None else EllipseFit(ellipse, self.parameters, self.surface)

    def seen_part(self) -> ConvexSet:
        inliers = self.misfit.inliers
        entries = self._entries[inliers] if inliers.any() else self._entries
        angles = np.sort(np.arctan2(entries[:, 1], entries[:, 0]))
        arcs = np.diff(angles, append=angles[0] + math.tau)
        middles = angles + arcs / 2.0
        across, along = self._ellipse.semi_axes
        supports = 1.0 / np.hypot(np.cos(middles) / across, np.sin(middles) / along)
        unseen = supports * (1.0 - np.cos(arcs / 2.0)) > _UNSEEN_BULGE
        return CutEllipse(self._ellipse, np.column_stack([angles, angles + arcs])[unseen].tolist())


def fit_ellipse(surface: SurfacePoints, parameters: int) -> EllipseFit | None:
    """A first guess, from an algebraic fit. None if the points do not curve like an ellipse."""
    if len(surface.points) <= parameters:
        return None
    size = float(np.ptp(surface.points, axis=0).max()) + ROUGHNESS
    weights = 1.0 / ((surface.variances + ROUGHNESS**2) * size**2)
    ellipse = _solve(surface, surface.points, weights, parameters)
    return None if ellipse is None else EllipseFit(ellipse, parameters, surface)


def _solve(
    surface: SurfacePoints, feet: Array, weights: Array, parameters: int
) -> Ellipsoid | None:
    """A Gauss-Helmert step. It is linearised at the feet, so that range noise biases nothing."""
    middle = feet.sum(axis=0) / len(feet)
    (x, y), (dx, dy) = (feet - middle).T, (surface.points - feet).T
    xx, yy = x * (x + 2.0 * dx), y * (y + 2.0 * dy)
    ones = np.ones(len(x))
    at_feet = np.array([x, y, ones, x * x - y * y, 2.0 * x * y][:parameters]) * weights
    at_points = np.array(
        [x + dx, y + dy, ones, xx - yy, 2.0 * (x * (y + dy) + y * dx)][:parameters]
    )
    prior = np.diag([0.0, 0.0, 0.0, _FLATTENING**-2, _FLATTENING**-2][:parameters])
    try:
        solution = np.linalg.solve(at_feet @ at_points.T + prior, -at_feet @ (xx + yy))
    except np.linalg.LinAlgError:
        return None
    a, b, c, d, e = [*solution.tolist(), 0.0, 0.0][:ELLIPSE]
    flattening = math.hypot(d, e)
    if not flattening < _MAX_FLATTENING:
        return None
    center = vector([e * b - (1.0 - d) * a, e * a - (1.0 + d) * b]) / (2.0 * (1.0 - flattening**2))
    level = -c - (a * center[0] + b * center[1]) / 2.0
    if not ROUGHNESS**2 < level < _MAX_RADIUS**2:
        return None
    semi_axes = [math.sqrt(level / (1.0 + flattening)), math.sqrt(level / (1.0 - flattening))]
    return Ellipsoid(middle + center, semi_axes, math.atan2(e, d) / 2.0)


class CutEllipse(ConvexSet):
    """An ellipse with chords in place of some arcs, each given by its first and last parameter."""

    def __init__(self, ellipse: Ellipsoid, arcs: Sequence[Sequence[float]]) -> None:
        super().__init__(ellipse.center, ellipse.reach)
        self._ellipse = ellipse
        self._cuts = []
        for first, last in arcs:
            circle = vector([[math.cos(a), math.sin(a)] for a in (first, last, (first + last) / 2)])
            start, end = ellipse.center + rotate(circle[:2] * ellipse.semi_axes, ellipse.yaw)
            outward = rotate(circle[2] / ellipse.semi_axes, ellipse.yaw)
            self._cuts.append((start, end - start, outward))

    def project(self, point: Array) -> Array:
        nearest = self._ellipse.project(point)
        for start, chord, outward in self._cuts:
            if (nearest - start).dot(outward) > 0.0:
                share = (point - start).dot(chord) / (chord.dot(chord) or 1.0)
                nearest = start + min(max(share, 0.0), 1.0) * chord
                break
        return nearest
