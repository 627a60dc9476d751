"""Judging which surfaces in a scan could be the object.

A segment is free-standing if the scanner sees past both its ends, or if it is clearly curved. It
is taken whole if it is no wider than the search area and lies partly in it.
"""

import math
from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np

from sdop_ros.geometry import Array, Ball, norm
from sdop_ros.geometry.vectors import Indices, Mask
from sdop_ros.sensing.tracking.scan_merging import MergedScan
from sdop_ros.sensing.tracking.segmentation import (
    SIGMAS,
    SLACK,
    convex_surfaces,
    free_ends,
    is_curved,
    split_at_jumps,
)

# A surface that runs on this far beyond the search area is a wall.
_OVERHANG = 0.1  # m
# A wall counts only if it comes within this share of the radius of the centre.
_CORE = 0.5
# However long it is, a wall scores as a thing of this width.
_WALL_WIDTH = 0.025  # m
# A face with one free end scores twice as much, or this share of its width.
_FACE_SHARE = 0.15
# The standard deviation of the object's distance from the centre, as a share of the radius.
_CENTRE_SPREAD = 0.5


class Kind(Enum):
    THING = 1
    """It is seen to end on both sides, or is too curved for a wall."""
    CUT_SHORT = 0
    """It is flat, and may go on where it cannot be seen."""
    WALL = -1


class Segment(NamedTuple):
    """A convex stretch of surface in the search area. Of a wall, only the part inside."""

    beams: Indices
    kind: Kind
    free_ends: int
    width: float
    off_centre: float
    """Its distance from the search area's centre, as a share of the radius."""
    score: float
    """Its width, less for lying off centre or for being a wall. 0 if it only clips the area."""


def find_segments(
    scan: MergedScan, area: Ball, known: Ball | None, others: Sequence[Ball]
) -> list[Segment]:
    """`known` holds the object that was found, and extends the search area."""
    usable = np.isfinite(scan.depths)
    points = scan.origin + np.where(usable, scan.depths, 0.0)[:, None] * scan.directions
    for other in others:
        usable &= _beyond(points, other) > scan.spread
    beyond = _beyond(points, area)
    if known is not None:
        beyond = np.minimum(beyond, _beyond(points, known))
    wanted = beyond <= SLACK + SIGMAS * scan.spread
    stretches = split_at_jumps(scan, np.flatnonzero(usable))
    for beams in stretches:
        if len(beams) > 2 and _back_reaches(scan, area, points[beams[0]], points[beams[-1]]):
            wanted[beams] |= free_ends(scan, beams) == 2
    return [
        _judge(scan, area, beams, points[beams], beyond[beams])
        for beams in convex_surfaces(scan, stretches, wanted)
    ]


def _centrality(off_centre: float) -> float:
    return math.exp(-((off_centre / _CENTRE_SPREAD) ** 2) / 2.0)


def _beyond(points: Array, ball: Ball) -> Array:
    distances: Array = np.hypot(*(points - ball.center).T)
    return distances - ball.radius


def _back_reaches(scan: MergedScan, area: Ball, first: Array, last: Array) -> bool:
    """Whether a round thing with these edges would have its hidden side in the search area."""
    radius, middle = math.dist(first, last) / 2.0, (first + last) / 2.0
    inward = area.center - middle
    overlaps = radius <= area.radius and norm(inward) < area.radius + radius
    return overlaps and bool(inward @ (middle - scan.origin) > 0.0)


def _without_neighbours(scan: MergedScan, beams: Indices, inside: Mask) -> slice:
    """Leave out what lies wholly outside the search area and beyond beams with no return."""
    if beams[-1] - beams[0] < len(beams) or np.count_nonzero(inside) < 2:
        return slice(None)
    parts = np.cumsum(scan.covered & np.isinf(scan.depths))[beams]
    kept = np.flatnonzero((parts >= parts[inside][0]) & (parts <= parts[inside][-1]))
    return slice(kept[0], kept[-1] + 1)


def _judge(scan: MergedScan, area: Ball, beams: Indices, points: Array, beyond: Array) -> Segment:
    spread, ends = scan.spread[beams], free_ends(scan, beams)
    fits = math.dist(points[0], points[-1]) <= 2.0 * (area.radius + SLACK + spread.max())
    runs_on = np.count_nonzero(beyond > _OVERHANG + SIGMAS * spread) > 1
    curved = ends < 2 and fits and is_curved(scan, beams)
    if (fits and (ends == 2 or (ends == 1 and curved))) or (not runs_on and (ends == 2 or curved)):
        kept = _without_neighbours(scan, beams, beyond <= SIGMAS * spread)
        beams, points = beams[kept], points[kept]
        width = scan.step * float(scan.depths[beams].sum())
        off_centre = norm((points[0] + points[-1]) / 2.0 - area.center) / area.radius
        return Segment(beams, Kind.THING, ends, width, off_centre, width * _centrality(off_centre))

    kind = Kind.WALL if runs_on else Kind.CUT_SHORT
    distances = np.hypot(*(points - area.center).T)
    off_centre = float(distances.min()) / area.radius
    inside = np.flatnonzero(beyond <= (0.0 if runs_on else SIGMAS * spread))
    if len(inside) < 2:
        return Segment(beams, kind, ends, 0.0, off_centre, 0.0)
    part = beams[inside[0] : inside[-1] + 1]
    width = scan.step * float(scan.depths[part].sum())
    if kind is Kind.CUT_SHORT and ends:
        score = min(width, max(2.0 * _WALL_WIDTH, _FACE_SHARE * width)) * _centrality(off_centre)
    elif (distances + spread).min() <= _CORE * area.radius:
        score = min(width, _WALL_WIDTH) * _centrality(off_centre)
    else:
        score = 0.0
    return Segment(part, kind, ends if len(part) == len(beams) else 0, width, off_centre, score)
