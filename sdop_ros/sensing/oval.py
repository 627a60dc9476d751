"""Circles and ellipses, fitted along the rays."""

import math

import numpy as np

from sdop_ros.geometry import Array, ConvexSet, Ellipsoid, rotate, vector
from sdop_ros.sensing.marks import Marks
from sdop_ros.sensing.model import ROUGHNESS, Misfit, Model, dots, normal_variances

CIRCLE, ELLIPSE = 3, 5
"""How many parameters each has."""

# The conic is x² + y² + a·x + b·y + c + d·(x² − y²) + e·2xy = 0, an ellipse if d² + e² < 1.
# A short arc says little about d and e, so a prior of this deviation holds them near a circle's.
_FLATTENING = 0.5
_MAX_FLATTENING = 0.995
_MAX_RADIUS = 20.0  # m
# A shorter arc between two marks is taken as seen.
_UNSEEN_ARC = 0.6  # rad


class Oval(Model):
    def __init__(self, ellipse: Ellipsoid, parameters: int, marks: Marks) -> None:
        self.name = "circle" if parameters == CIRCLE else "ellipse"
        self.parameters, self.marks, self._ellipse = parameters, marks, ellipse
        # Where the ellipse is the unit circle: each ray's entry, or else its nearest approach.
        axes = rotate(np.eye(2), ellipse.yaw)
        shrink = axes.T / ellipse.semi_axes
        points, rays = (marks.points - ellipse.center) @ shrink, marks.directions @ shrink
        rays = rays / np.hypot(*rays.T)[:, None]
        nearest = points - dots(points, rays)[:, None] * rays
        entries = nearest - np.sqrt(np.maximum(1.0 - dots(nearest, nearest), 0.0))[:, None] * rays
        self._entries = entries / np.hypot(*entries.T)[:, None]
        self._feet = ellipse.center + (self._entries * ellipse.semi_axes) @ axes
        gradients = self._entries @ shrink.T
        self._slopes = np.hypot(*gradients.T)
        normals = gradients / self._slopes[:, None]
        self.misfit = Misfit(
            dots(normals, marks.points - self._feet),
            normal_variances(marks.variances, dots(normals, marks.directions)),
        )

    def against(self, marks: Marks) -> "Oval":
        return Oval(self._ellipse, self.parameters, marks)

    def refined(self) -> "Oval":
        # The conic's gradient at each foot turns its value into metres.
        gradients = self._slopes * (4.0 / float((self._ellipse.semi_axes**-2).sum()))
        ellipse = _solve(
            self.marks, self._feet, self.misfit.weights / gradients**2, self.parameters
        )
        return self if ellipse is None else Oval(ellipse, self.parameters, self.marks)

    def seen_part(self) -> ConvexSet:
        inliers = self.misfit.inliers
        entries = self._entries[inliers] if inliers.any() else self._entries
        angles = np.sort(np.arctan2(entries[:, 1], entries[:, 0]))
        arcs = np.diff(angles, append=angles[0] + math.tau)
        widest = int(arcs.argmax())
        if arcs[widest] < _UNSEEN_ARC:
            return self._ellipse
        return CutEllipse(self._ellipse, angles[widest], angles[widest] + arcs[widest])


def fit_oval(marks: Marks, parameters: int) -> Oval | None:
    """A first guess, from an algebraic fit. None if the marks do not curve like an oval."""
    if len(marks.points) <= parameters:
        return None
    size = float(np.ptp(marks.points, axis=0).max()) + ROUGHNESS
    weights = 1.0 / ((marks.variances + ROUGHNESS**2) * size**2)
    ellipse = _solve(marks, marks.points, weights, parameters)
    return None if ellipse is None else Oval(ellipse, parameters, marks)


def _solve(marks: Marks, feet: Array, weights: Array, parameters: int) -> Ellipsoid | None:
    """A Gauss-Helmert step. It is linearised at the feet, so that range noise biases nothing."""
    middle = feet.sum(axis=0) / len(feet)
    (x, y), (dx, dy) = (feet - middle).T, (marks.points - feet).T
    xx, yy = x * (x + 2.0 * dx), y * (y + 2.0 * dy)
    ones = np.ones(len(x))
    at_feet = np.array([x, y, ones, x * x - y * y, 2.0 * x * y][:parameters]) * weights
    at_marks = np.array([x + dx, y + dy, ones, xx - yy, 2.0 * (x * (y + dy) + y * dx)][:parameters])
    prior = np.diag([0.0, 0.0, 0.0, _FLATTENING**-2, _FLATTENING**-2][:parameters])
    try:
        solution = np.linalg.solve(at_feet @ at_marks.T + prior, -at_feet @ (xx + yy))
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
    """An ellipse with a chord in place of its arc from the parameter `start` on to `stop`."""

    def __init__(self, ellipse: Ellipsoid, start: float, stop: float) -> None:
        super().__init__(ellipse.center, ellipse.reach)
        self._ellipse = ellipse
        circle = vector([[math.cos(angle), math.sin(angle)] for angle in (start, stop)])
        self._start, end = ellipse.center + rotate(circle * ellipse.semi_axes, ellipse.yaw)
        self._chord = end - self._start
        middle = (start + stop) / 2.0
        outward = vector([math.cos(middle), math.sin(middle)]) / ellipse.semi_axes
        self._outward = rotate(outward, ellipse.yaw)

    def project(self, point: Array) -> Array:
        nearest = self._ellipse.project(point)
        if (nearest - self._start) @ self._outward <= 0.0:
            return nearest
        along = float((point - self._start) @ self._chord)
        share = min(max(along / (float(self._chord @ self._chord) or 1.0), 0.0), 1.0)
        on_chord: Array = self._start + share * self._chord
        return on_chord
