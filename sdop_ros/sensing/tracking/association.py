"""Comparing what is remembered of an object with what a scan shows."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sdop_ros.geometry.vectors import Indices, Mask
from sdop_ros.sensing.fitting.model import Model, dots
from sdop_ros.sensing.tracking.candidates import Kind, Segment
from sdop_ros.sensing.tracking.scan_merging import MergedScan

SIGMAS = 3.5
SLACK = 0.02  # m
# A surface point should show again to a ray that is within 25° of the one that made it.
_SAME_SIDE = math.cos(math.radians(25.0))
# It may not if its surface is turned away, to a cosine below this.
FACING = 0.25
# The object has moved if this share of the surface points that should show are gone.
_GONE_SHARE = 0.15
# An object that is fewer beams wide than this may not show in a merged scan.
_LEAST_BEAMS = 2.5
# An unseen side lies no farther from the seen ones than this many times the object's width.
_DEPTH_PER_WIDTH = 1.5


class Association(NamedTuple):
    own: list[Segment]
    """The segments that are the object."""
    in_front: list[Segment]
    """The other segments that hide some of it."""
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
    occluded: float
    """The share of those facing the scanner that a robot, or something outside the area, hides."""


def associate(
    model: Model, width: float, scan: MergedScan, segments: Sequence[Segment]
) -> Association:
    """`width` is how wide the object has lately looked."""
    surface = model.surface
    offsets = surface.points - scan.origin
    distances, beams = np.hypot(*offsets.T), scan.beams_toward(offsets)
    in_view = np.append(scan.covered, False)[beams]
    beams = np.minimum(beams, len(scan.depths) - 1)
    least, greatest = (bound[beams] for bound in scan.bounds())
    allowed = SLACK + SIGMAS * np.sqrt(scan.spread[beams] ** 2 + surface.variances)
    gaps = scan.depths[beams] - distances
    there = in_view & (np.abs(gaps) <= allowed)
    facing = dots(offsets, surface.directions) > _SAME_SIDE * distances
    facing &= dots(offsets, model.misfit.normals) < -FACING * distances
    due = in_view & facing

    candidates = [segment for segment in segments if segment.score or segment.kind is not Kind.WALL]
    own = _holding_surface(scan, candidates, beams[there])
    in_front = []
    if not own:
        hiding = beam_mask(scan, [beams[in_view & (gaps < 0.0)]])
        in_front = [segment for segment in candidates if hiding[segment.beams].any()]
        if not due.any():
            own = _unseen_side(scan, in_front, float(distances.min()), width)
    on_own = beam_mask(scan, [segment.beams for segment in own])
    on_others = beam_mask(scan, [segment.beams for segment in segments]) & ~on_own

    measurable = in_view & (distances > scan.blind_range)
    if not own:
        measurable &= _LEAST_BEAMS * scan.step * distances < width
    passed = measurable & np.isfinite(least) & (least > distances + allowed)
    # Seen from aside, a noisy point may just stick out. Dropping those would shrink the object.
    passed &= due | (SIGMAS**2 * surface.variances < (scan.step * distances + SLACK) ** 2)
    # No return proves nothing, unless the search area gives returns elsewhere and has for a while.
    silent = measurable & due & np.isinf(least) & (distances < scan.range_model.reach)
    silent &= any(segment.score for segment in candidates) and scan.scans > 2
    hidden = due & (greatest < distances - allowed)
    gone = np.count_nonzero((due & passed) | silent)
    moved = bool(gone > max(1.0, _GONE_SHARE * np.count_nonzero(due)))

    occluded = (facing & ~in_view) | (hidden & ~(on_own | on_others)[beams])
    familiar = beam_mask(scan, [beams[due & there]])
    overgrown = np.count_nonzero(hidden & on_own[beams])
    if overgrown > 1:
        # Something stands against the object, and there is no telling where it ends.
        on_own &= familiar & ~beam_mask(scan, [beams[due & (least < distances - allowed)]])
    learnt = np.flatnonzero(on_own)
    unobstructed = bool(np.count_nonzero(hidden) <= 1)
    # With nothing in the way, a point on another segment dates from when noise merged the two.
    foreign = due & there & on_others[beams] & unobstructed
    return Association(
        own=own,
        in_front=[] if own else in_front,
        beams=learnt,
        familiar=familiar[learnt],
        refuted=passed | silent | foreign,
        moved=moved,
        unobstructed=unobstructed,
        overgrown=int(overgrown) / max(int(due.sum()), 1),
        occluded=int(occluded.sum()) / max(int(facing.sum()), 1),
    )


def beam_mask(scan: MergedScan, groups: Sequence[Indices]) -> Mask:
    mask = np.zeros(len(scan.depths), dtype=bool)
    for beams in groups:
        mask[beams] = True
    return mask


def _holding_surface(
    scan: MergedScan, segments: Sequence[Segment], confirmed: Indices
) -> list[Segment]:
    """The segment that confirms most points, and any other that only a shadow parts from it."""
    mask = beam_mask(scan, [confirmed])
    counts = [np.count_nonzero(mask[segment.beams]) for segment in segments]
    if not any(counts):
        return []
    main = segments[counts.index(max(counts))]
    return [
        segment
        for segment, count in zip(segments, counts, strict=True)
        if segment is main or (count and _parted_by_shadow(scan, segment, main))
    ]


def _parted_by_shadow(scan: MergedScan, a: Segment, b: Segment) -> bool:
    last, first = min(a.beams[-1], b.beams[-1]), max(a.beams[0], b.beams[0])
    nearer, farther = sorted(scan.depths[[last, first]])
    if farther < scan.blind_range:
        return True
    # A gap in the sweep is where something nearer was removed.
    between = np.where(scan.covered, scan.depths, 0.0)[last + 1 : first]
    return bool(len(between) and between.min() < nearer - SLACK and between.max() < farther + SLACK)


def _unseen_side(
    scan: MergedScan, in_front: Sequence[Segment], distance: float, width: float
) -> list[Segment]:
    """A side that was never seen shows as the best segment close in front of the known ones."""
    close = [
        segment
        for segment in in_front
        if segment.score
        and distance - scan.depths[segment.beams].max()
        < _DEPTH_PER_WIDTH * max(width, segment.width)
    ]
    return [max(close, key=lambda segment: segment.score)] if close else []
