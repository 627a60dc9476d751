"""Measuring how far an object seems to have shifted, which is mostly the error of the pose."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sdop_ros.geometry import Array, norm, vector
from sdop_ros.laser.range_model import median
from sdop_ros.sensing.fitting.model import Model, dots, normal_variances
from sdop_ros.sensing.tracking.association import FACING, beam_mask
from sdop_ros.sensing.tracking.candidates import Segment
from sdop_ros.sensing.tracking.scan_merging import MergedScan

# A surface point is compared with a ray that is within 60° of the one that made it.
_SAME_SIDE = 0.5
# Sliding along a flat face cannot be measured, so a prior with this deviation holds it.
_PRIOR = 0.1  # m
_DEGREES_OF_FREEDOM = 5.0
# This much error is common to all the points, and does not average out.
_COMMON_ERROR = 0.002  # m
# A face that is seen edge on comes and goes, which moves an edge by this share of the width.
_EDGE_ERROR = 0.025
_REFINEMENTS = 3
_FINE_STEP = 0.01  # m


class Shift(NamedTuple):
    """The translation that takes the remembered surface onto the scan."""

    vector: Array
    sigmas: float
    """Its length in standard deviations of its noise."""


def register(model: Model, scan: MergedScan, segments: Sequence[Segment]) -> Shift:
    """Point-to-line ICP over a translation, helped sideways by the edges of the silhouette."""
    information, pull = np.eye(2) / _PRIOR**2, np.zeros(2)
    if len(segments) == 1 and segments[0].free_ends == 2:
        sideways, offset, variance = _silhouette_offset(model, scan, segments[0])
        information = information + np.outer(sideways, sideways) / variance
        pull = sideways * (offset / variance)
    on_object = np.append(beam_mask(scan, [segment.beams for segment in segments]), False)

    def improved(shift: Array) -> tuple[Array, Array]:
        normals, gaps, weights = _surface_offsets(model, scan, on_object, shift)
        weighted = normals.T * weights
        covariance = vector(np.linalg.inv(information + weighted @ normals))
        return covariance @ (pull + weighted @ gaps), covariance

    # Only the first step is tested, since later ones pair points so as to confirm it.
    shift, covariance = improved(np.zeros(2))
    sigmas = math.sqrt(shift @ np.linalg.solve(covariance + _COMMON_ERROR**2 * np.eye(2), shift))
    step = norm(shift)
    for _ in range(_REFINEMENTS):
        if step > _FINE_STEP:
            previous, shift = shift, improved(shift)[0]
            step = norm(shift - previous)
    return Shift(shift, sigmas)


def _silhouette_offset(
    model: Model, scan: MergedScan, segment: Segment
) -> tuple[Array, float, float]:
    """The direction to the left, how far that way the segment's edges lie, and the variance."""
    surface, overhangs = model.surface, []
    offsets = surface.points - scan.origin
    for beam, side in ((segment.beams[0], -1.0), (segment.beams[-1], 1.0)):
        x, y = scan.directions[beam]
        outward = np.array([-y, x]) * side
        noise = np.sqrt(normal_variances(surface.variances, surface.directions @ outward))
        overhangs.append(float((offsets @ outward - 2.0 * noise).max()))
    right, left = overhangs
    middle = scan.first + scan.step * (segment.beams[0] + segment.beams[-1]) / 2.0
    spacing = segment.width / len(segment.beams)
    # Where the widths differ, as when a new face shows, either edge may be the true one.
    variance = spacing**2 / 8.0 + ((left + right) / 2.0) ** 2 + (_EDGE_ERROR * segment.width) ** 2
    return np.array([-math.sin(middle), math.cos(middle)]), (right - left) / 2.0, variance


def _surface_offsets(
    model: Model, scan: MergedScan, on_object: np.ndarray, shift: Array
) -> tuple[Array, Array, Array]:
    """For the points that show once shifted: normals, the returns' offsets on them, and weights."""
    surface, normals = model.surface, model.misfit.normals
    offsets = surface.points + (shift - scan.origin)
    distances, beams = np.hypot(*offsets.T), scan.beams_toward(offsets)
    shows = on_object[beams] & (dots(offsets, surface.directions) > _SAME_SIDE * distances)
    shows &= dots(offsets, normals) < -FACING * distances
    beams, normals = beams[shows], normals[shows]
    if not len(beams):
        return normals, np.zeros(0), np.zeros(0)
    gaps = dots(scan.points(beams) - surface.points[shows], normals)
    cosines = dots(normals, scan.directions[beams])
    # Points that fall on one beam share its return.
    sharing = np.bincount(beams)[beams]
    variances = normal_variances(
        sharing * scan.spread[beams] ** 2 + surface.variances[shows], cosines
    )
    errors = gaps - normals @ shift
    errors -= median(errors / cosines) * cosines
    return normals, gaps, 1.0 / (variances + errors**2 / _DEGREES_OF_FREEDOM)
