"""First guesses at flat faces: cutting a chain of points into straight lines."""

import math

import numpy as np

from sdop_ros.geometry import Array, norm, vector
from sdop_ros.geometry.vectors import Indices
from sdop_ros.sensing.fitting.model import ACROSS, ROUGHNESS, parameter_price
from sdop_ros.sensing.fitting.polygon_fit import PolygonFit
from sdop_ros.sensing.fitting.surface_points import SurfacePoints

_PLACES_FOR_CORNERS = 32
# Points that leave no wider gap than this about their middle go all the way round.
_OPEN = 1.0  # rad
# Drawn this far toward their scanners, the two sides of a thin thing come apart.
_PARTING = 0.02  # m


def fit_face(surface: SurfacePoints) -> PolygonFit:
    if len(surface.points) < 3:
        x, y = -surface.directions[0]
        return PolygonFit(vector([math.atan2(y, x)]), vector([surface.points[0] @ (x, y)]), surface)
    return _faces_of(surface, _moments(surface).sum(axis=1, keepdims=True))


def fit_faces(surface: SurfacePoints) -> PolygonFit | None:
    """The cheapest cuts, by dynamic programming. None if there are too few points for a corner."""
    count = len(surface.points)
    if count < 4:
        return None
    running = np.cumsum(_moments(surface)[:, _in_order(surface)], axis=1)
    cuts = np.linspace(0, count, min(count, _PLACES_FOR_CORNERS) + 1).astype(np.intp)
    running = np.column_stack([np.zeros(len(running)), running])[:, cuts]
    stops, starts = np.nonzero(cuts[:, None] - cuts > 1)
    costs = np.full((len(cuts), len(cuts)), np.inf)
    costs[stops, starts] = _lines(running[:, stops] - running[:, starts])[0]
    costs += 2.0 * parameter_price(surface)
    best, previous = np.zeros(len(cuts)), [0]
    for stop in range(1, len(cuts)):
        totals = best + costs[stop]
        previous.append(int(totals.argmin()))
        best[stop] = totals[previous[-1]]
    corners = [len(cuts) - 1]
    while corners[-1]:
        corners.append(previous[corners[-1]])
    return _faces_of(surface, np.diff(running[:, corners[::-1]], axis=1)).pruned()


def _moments(surface: SurfacePoints) -> Array:
    """Rows that add up along a chain: of the points, of their noise, and of their directions."""
    # A fleet's frame may have its origin far away.
    x, y = (surface.points - surface.points[0]).T
    dx, dy = surface.directions.T
    along, across = surface.variances, ACROSS * surface.variances + ROUGHNESS**2
    noise = [along * dx * dx + across, along * dx * dy, along * dy * dy + across]
    weights = 1.0 / (along + across)
    rows = [np.ones(len(x)), x, y, x * x, x * y, y * y, *noise, along + across, dx, dy]
    moments: Array = np.array(rows) * weights
    return moments


def _lines(moments: Array) -> tuple[Array, Array, Array]:
    """For each column: χ² of its best line, and a vector at twice that line's angle.

    With scatter S and mean noise covariance C, χ² is the least λ for which S − λC is singular.
    """
    total, x, y, xx, xy, yy = moments[:6]
    xx, xy, yy = xx - x * x / total, xy - x * y / total, yy - y * y / total
    cxx, cxy, cyy = moments[6:9] / moments[9]
    a, b, c = cxx * cyy - cxy**2, (xx * cyy + yy * cxx) / 2.0 - xy * cxy, xx * yy - xy**2
    least = (b - np.sqrt(np.maximum(b * b - a * c, 0.0))) / a
    return least, xx - yy - least * (cxx - cyy), 2.0 * (xy - least * cxy)


def _faces_of(surface: SurfacePoints, moments: Array) -> PolygonFit:
    """The line through each column of moments, facing the scanner."""
    _, cos, sin = _lines(moments)
    angles = (np.arctan2(sin, cos) + math.pi) / 2.0
    angles += math.pi * (np.cos(angles) * moments[-2] + np.sin(angles) * moments[-1] > 0.0)
    x, y = moments[1:3] / moments[0] + surface.points[0, :, None]
    return PolygonFit(angles, x * np.cos(angles) + y * np.sin(angles), surface)


def _in_order(surface: SurfacePoints) -> Indices:
    """Anticlockwise about a point behind the surface, from one end or else from a corner."""
    offsets = surface.points - surface.points.sum(axis=0) / len(surface.points)
    distances = np.hypot(*offsets.T)
    ahead = surface.directions.sum(axis=0)
    ahead /= norm(ahead) or 1.0
    one_sided = max(float((surface.directions @ ahead).min()), 0.0)
    offsets = offsets - one_sided * distances.max() * ahead - _PARTING * surface.directions
    angles = np.arctan2(offsets[:, 1], offsets[:, 0])
    order = np.argsort(angles)
    gaps = np.diff(angles[order], prepend=angles.max() - math.tau)
    first = gaps.argmax() if gaps.max() > _OPEN else distances[order].argmax()
    return np.concatenate([order[first:], order[:first]])
