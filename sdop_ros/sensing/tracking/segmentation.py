"""Cutting a view into convex segments, and judging which could be the object."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sdop_ros.geometry import Array, Ball
from sdop_ros.geometry.vectors import Indices, Mask
from sdop_ros.sensing.tracking.scan_merging import MergedScan

_SIGMAS = 3.0
# Surfaces and poses are this far from ideal, whatever the noise.
_SLACK = 0.03  # m
# Real walls read wavy, by up to this share of their length.
_WAVINESS = 0.02
_MAX_WAVE = 0.05  # m
# A surface that is met at 80° from its normal recedes this much faster than the beams part.
_STEEPEST = 6.0
# A surface may go on past a dark stripe or behind a leg, if it comes out about level.
_DARK_GAP = 0.15  # m
_HIDDEN_GAP = 0.6  # m
_LOOK_BACK = 4
# A segment that runs on this far beyond the disc is a wall.
_OVERHANG = 0.1  # m
# A wall counts only if it comes within this share of the radius of the disc's centre.
_CORE = 0.5
_WALL_SCORE = 0.2


class Segment(NamedTuple):
    """A convex stretch of surface in the disc."""

    beams: Indices
    width: float
    score: float
    """Its width, less for lying off centre and much less for being a wall.

    It is 0 for what only clips the disc.
    """
    is_wall: bool


def find_segments(view: MergedScan, disc: Ball, others: Sequence[Ball]) -> list[Segment]:
    usable = np.isfinite(view.depths)
    points = view.origin + np.where(usable, view.depths, 0.0)[:, None] * view.directions
    for other in others:
        usable &= _beyond(points, other) > view.spread
    beyond = _beyond(points, disc)
    inside = beyond <= _SLACK + _SIGMAS * view.spread
    parts = _convex_parts(view, _unbroken(view, np.flatnonzero(usable)), inside)
    return [
        _judge(view, disc, beams, beyond[beams])
        for beams in _joined(view, parts, inside)
        if len(beams) > 1 and inside[beams].any()
    ]


def _beyond(points: Array, disc: Ball) -> Array:
    distances: Array = np.hypot(*(points - disc.center).T)
    return distances - disc.radius


def _convex_parts(
    view: MergedScan, stretches: Iterable[Indices], inside: Mask
) -> Iterator[Indices]:
    """Cut each stretch that reaches the disc at its deepest dent, again and again."""
    for beams in stretches:
        if inside[beams].any() and (cut := _deepest_concavity(view, beams)) is not None:
            # Noise can put the deepest return one beam out, so its likes go with it.
            around = view.depths[beams[max(cut - 1, 0) : cut + 2]]
            alike = np.abs(around - view.depths[beams[cut]]) < _SIGMAS * view.spread[beams[cut]]
            parts = beams[: max(cut - alike[0], 0)], beams[cut + 1 + alike[-1] :]
            yield from _convex_parts(view, filter(len, parts), inside)
        else:
            yield beams


def _joined(view: MergedScan, parts: Iterable[Indices], inside: Mask) -> list[Indices]:
    """Put together again what a shadow or a dark stripe has parted."""
    surfaces: list[Indices] = []
    for part in parts:
        for index, before in reversed(list(enumerate(surfaces))[-_LOOK_BACK:]):
            if _goes_on(view, int(before[-1]), int(part[0])):
                both = np.concatenate([before, part])
                if inside[both].any() and _deepest_concavity(view, both) is None:
                    surfaces[index] = both
                    break
        else:
            surfaces.append(part)
    return surfaces


def _unbroken(view: MergedScan, beams: Indices) -> Iterator[Indices]:
    depths, spread = view.depths[beams], view.spread[beams]
    allowed = _SLACK + _STEEPEST * view.step * depths[1:] + _SIGMAS * (spread[1:] + spread[:-1])
    breaks = np.flatnonzero((np.abs(np.diff(depths)) > allowed) | (np.diff(beams) > 1)) + 1
    stretches = (beams[start:stop] for start, stop in pairwise([0, *breaks.tolist(), len(beams)]))
    return (stretch for stretch in stretches if len(stretch))


def _goes_on(view: MergedScan, last: int, first: int) -> bool:
    before, after = view.depths[last], view.depths[first]
    gap, allowed = (first - last) * view.step * after, _SLACK + _SIGMAS * view.spread[first]
    if gap > _HIDDEN_GAP or abs(after - before) > allowed + gap:
        return False
    between = view.depths[last + 1 : first]
    dark = np.isinf(between)
    seen_through = (between[~dark] > max(before, after) + allowed).any()
    return not seen_through and bool(dark.sum() * view.step * after <= _DARK_GAP)


def _deepest_concavity(view: MergedScan, beams: Indices) -> int | None:
    """Where two things meet: the return farthest behind a string drawn tight across the run."""
    if len(beams) < 3:
        return None
    depths, directions = view.depths[beams], view.directions[beams]
    points = depths[:, None] * directions
    knots = _near_hull(points)
    spans = np.minimum(np.searchsorted(knots, np.arange(len(beams)), "right"), len(knots) - 1)
    starts = points[knots[spans - 1]]
    along = points[knots[spans]] - starts
    dents = depths - _cross(starts, along) / _cross(directions, along)
    dents -= _SIGMAS * view.spread[beams]
    wave = min(_WAVINESS * view.step * depths.sum(), _MAX_WAVE)
    return int(dents.argmax()) if dents.max() > _SLACK + wave else None


def _near_hull(points: Array) -> Indices:
    """The corners of the near side of the hull of points that go anticlockwise about the origin."""
    string: list[tuple[float, float, int]] = []
    for index, (x, y) in enumerate(points.tolist()):
        while len(string) > 1:
            (ax, ay, _), (bx, by, _) = string[-2], string[-1]
            # A string across more than half a turn would pass behind the scanner.
            if (bx - ax) * (y - ay) < (by - ay) * (x - ax) or ax * y <= ay * x:
                break
            string.pop()
        string.append((x, y, index))
    return np.array([index for _, _, index in string])


def _cross(a: Array, b: Array) -> Array:
    return a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]


def _judge(view: MergedScan, disc: Ball, beams: Indices, beyond: Array) -> Segment:
    spread = view.spread[beams]
    is_wall = bool(np.count_nonzero(beyond > _OVERHANG + _SIGMAS * spread) > 1)
    within = np.flatnonzero(beyond <= (0.0 if is_wall else _SIGMAS * spread))
    if len(within) < 2 or (is_wall and (beyond + spread).min() > -_CORE * disc.radius):
        return Segment(beams, 0.0, 0.0, is_wall)
    part = slice(within[0], within[-1] + 1)
    width = view.step * float(view.depths[beams[part]].sum())
    off_centre = 1.0 + float(beyond[part].mean()) / disc.radius
    score = width * (_WALL_SCORE if is_wall else 1.0) / (1.0 + off_centre**2)
    return Segment(beams[part], width, score, is_wall)
