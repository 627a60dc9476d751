"""Cutting a view into convex pieces, and judging which could be the object."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sdop_ros.geometry import Array, Ball
from sdop_ros.sensing.view import Indices, Mask, View

_SIGMAS = 3.0
# Surfaces and poses are this far from ideal, whatever the noise.
_SLACK = 0.03  # m
# A surface that is met at 80° from its normal recedes this much faster than the beams part.
_STEEPEST = 6.0
# A piece that runs on this far beyond the disc is a wall.
_OVERHANG = 0.1  # m
# A wall counts only if it comes within this share of the radius of the disc's centre.
_CORE = 0.5
_WALL_MERIT = 0.2


class Piece(NamedTuple):
    """A convex stretch of surface in the disc."""

    beams: Indices
    merit: float
    """Its width in metres, less for lying off centre and much less for being a wall."""
    is_wall: bool


def find_pieces(view: View, disc: Ball, others: Sequence[Ball]) -> list[Piece]:
    beams = np.flatnonzero(np.isfinite(view.depths))
    points, spread = view.points(beams), view.spread[beams]
    free = np.ones(len(beams), dtype=bool)
    for other in others:
        free &= _distances(points, other) > other.radius + spread
    beams, points, spread = beams[free], points[free], spread[free]
    beyond = _distances(points, disc) - disc.radius
    inside = beyond <= _SLACK + _SIGMAS * spread
    pieces = (
        _judge(view, disc, beams[part], beyond[part], spread[part])
        for run in _unbroken_runs(view, beams, spread)
        for part in _convex_parts(view, beams, spread, inside, run)
    )
    return [piece for piece in pieces if piece is not None]


def _distances(points: Array, disc: Ball) -> Array:
    distances: Array = np.hypot(*(points - disc.center).T)
    return distances


def _unbroken_runs(view: View, beams: Indices, spread: Array) -> Iterator[slice]:
    depths = view.depths[beams]
    allowed = _SLACK + _STEEPEST * view.step * depths[1:] + _SIGMAS * (spread[1:] + spread[:-1])
    breaks = np.flatnonzero((np.abs(np.diff(depths)) > allowed) | (np.diff(beams) > 2)) + 1
    return (slice(start, stop) for start, stop in pairwise([0, *breaks.tolist(), len(beams)]))


def _convex_parts(
    view: View, beams: Indices, spread: Array, inside: Mask, run: slice
) -> Iterator[slice]:
    """Cut a run at its deepest dent, again and again: that is where two things meet."""
    waiting = [run]
    while waiting:
        part = waiting.pop()
        if part.stop - part.start < 2 or not inside[part].any():
            continue
        dents = _dents(view, beams[part]) - (_SIGMAS + 1.0) * spread[part]
        deepest = part.start + int(dents.argmax())
        if dents.max() <= _SLACK:
            yield part
        else:
            waiting += [slice(part.start, deepest), slice(deepest + 1, part.stop)]


def _dents(view: View, beams: Indices) -> Array:
    """How far each return lies behind a string drawn tight across the front of them all."""
    depths, directions = view.depths[beams], view.directions[beams]
    points = depths[:, None] * directions
    string: list[tuple[float, float, int]] = []
    for index, (x, y) in enumerate(points.tolist()):
        while len(string) > 1:
            (ax, ay, _), (bx, by, _) = string[-2:]
            # Half a turn apart, two points have the scanner on their other side.
            if (bx - ax) * (y - ay) < (by - ay) * (x - ax) or ax * y <= ay * x:
                break
            string.pop()
        string.append((x, y, index))
    knots = np.array([index for _, _, index in string])
    spans = np.minimum(np.searchsorted(knots, np.arange(len(beams)), "right"), len(knots) - 1)
    starts = points[knots[spans - 1]]
    along = points[knots[spans]] - starts
    dents: Array = depths - _cross(starts, along) / _cross(directions, along)
    return dents


def _cross(a: Array, b: Array) -> Array:
    return a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]


def _judge(view: View, disc: Ball, beams: Indices, beyond: Array, spread: Array) -> Piece | None:
    is_wall = np.count_nonzero(beyond > _OVERHANG + _SIGMAS * spread) > 1
    if is_wall:
        within = np.flatnonzero(beyond <= 0.0)
        if len(within) < 2 or (beyond + spread).min() > -_CORE * disc.radius:
            return None
        part = slice(within[0], within[-1] + 1)
        beams, beyond = beams[part], beyond[part]
    elif (beyond - spread).mean() > _SLACK:
        return None
    width = view.step * float(view.depths[beams].sum())
    off_centre = 1.0 + float(beyond.mean()) / disc.radius
    merit = width * (_WALL_MERIT if is_wall else 1.0) / (1.0 + off_centre**2)
    return Piece(beams, merit, bool(is_wall))
