"""Holding what is remembered of an object against what is in view."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sdop_ros.geometry.vectors import Indices, Mask
from sdop_ros.sensing.fitting.model import Model, dots
from sdop_ros.sensing.tracking.scan_merging import MergedScan
from sdop_ros.sensing.tracking.segmentation import Segment

_SIGMAS = 3.5
_SLACK = 0.02  # m
# A surface point should show again to a ray that is within 25° of the one that made it.
_SAME_SIDE = math.cos(math.radians(25.0))
# It may not if its surface is turned away, to a cosine below this.
_FACING = 0.25
# The object has moved if this share of the surface points that should show are gone.
_GONE_SHARE = 0.15


class Association(NamedTuple):
    own: list[Segment]
    """The segments that are the object."""
    beams: Indices
    """Those to learn from."""
    familiar: Mask
    """Which of `beams` fall on a part that was seen from this side before."""
    refuted: Mask
    """The surface points that are not there, or are part of something else."""
    moved: bool
    unobstructed: bool
    overgrown: float
    """The share of the surface points that should show, but that the object's own segments hide."""


def associate(model: Model, view: MergedScan, segments: Sequence[Segment]) -> Association:
    surface = model.surface
    offsets = surface.points - view.origin
    distances, beams = np.hypot(*offsets.T), view.beams_toward(offsets)
    in_view = np.append(view.covered, False)[beams]
    beams = np.minimum(beams, len(view.depths) - 1)
    least, greatest = (bound[beams] for bound in view.bounds())
    allowed = _SLACK + _SIGMAS * np.sqrt(view.spread[beams] ** 2 + surface.variances)
    gaps = view.depths[beams] - distances
    there = in_view & (np.abs(gaps) <= allowed)
    due = in_view & (dots(offsets, surface.directions) > _SAME_SIDE * distances)
    due &= dots(offsets, model.misfit.normals) < -_FACING * distances

    candidates = [segment for segment in segments if segment.score]
    own = _holding_surface(view, candidates, beams[there])
    if not own and not due.any():
        own = _in_front(view, candidates, beams[in_view & (gaps < 0.0)])
    on_own = _flags(view, [segment.beams for segment in own])
    on_others = _flags(view, [segment.beams for segment in segments]) & ~on_own

    measurable = in_view & (distances > view.blind_range)
    passed = measurable & np.isfinite(least) & (least > distances + allowed)
    # Seen from aside, a noisy point may just stick out. Dropping those would shrink the object.
    passed &= due | (_SIGMAS**2 * surface.variances < (view.step * distances + _SLACK) ** 2)
    # No return proves nothing, unless the disc gives returns elsewhere and has for a while.
    silent = measurable & due & np.isinf(least) & (distances < view.range_model.reach)
    silent &= bool(candidates) and view.scans > 2
    hidden = due & (greatest < distances - allowed)
    gone = np.count_nonzero((due & passed) | silent)
    moved = bool(gone > max(1.0, _GONE_SHARE * np.count_nonzero(due)))

    familiar = _flags(view, [beams[due & there]])
    overgrown = np.count_nonzero(hidden & on_own[beams])
    if overgrown > 1:
        # Something stands against the object, and there is no telling where it ends.
        on_own &= familiar & ~_flags(view, [beams[due & (least < distances - allowed)]])
    learnt = np.flatnonzero(on_own)
    unobstructed = bool(np.count_nonzero(hidden) <= 1)
    # With nothing in the way, a point on another segment dates from when noise merged the two.
    foreign = due & there & on_others[beams] & unobstructed
    return Association(
        own=own,
        beams=learnt,
        familiar=familiar[learnt],
        refuted=passed | silent | foreign,
        moved=moved,
        unobstructed=unobstructed,
        overgrown=int(overgrown) / max(int(due.sum()), 1),
    )


def _flags(view: MergedScan, groups: Sequence[Indices]) -> Mask:
    flags = np.zeros(len(view.depths), dtype=bool)
    for beams in groups:
        flags[beams] = True
    return flags


def _holding_surface(
    view: MergedScan, segments: Sequence[Segment], marked: Indices
) -> list[Segment]:
    """The segment with the most points, and any with points that only a shadow parts from it."""
    flags = _flags(view, [marked])
    counts = [np.count_nonzero(flags[segment.beams]) for segment in segments]
    if not any(counts):
        return []
    main = segments[counts.index(max(counts))]
    return [
        segment
        for segment, count in zip(segments, counts, strict=True)
        if segment is main or (count and _parted_by_shadow(view, segment, main))
    ]


def _parted_by_shadow(view: MergedScan, a: Segment, b: Segment) -> bool:
    last, first = min(a.beams[-1], b.beams[-1]), max(a.beams[0], b.beams[0])
    nearer, farther = sorted(view.depths[[last, first]])
    between = view.depths[last + 1 : first]
    if farther < view.blind_range or not len(between):
        return bool(farther < view.blind_range)
    return bool(between.min() < nearer - _SLACK and between.max() < farther + _SLACK)


def _in_front(view: MergedScan, segments: Sequence[Segment], hiding: Indices) -> list[Segment]:
    """A side that was never seen shows as the best segment with surface points behind it."""
    flags = _flags(view, [hiding])
    fronts = [segment for segment in segments if flags[segment.beams].any()]
    return [max(fronts, key=lambda segment: segment.score)] if fronts else []
