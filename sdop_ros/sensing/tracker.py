"""Following one object from view to view, and noticing when it has moved or gone."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sdop_ros.geometry import Array, Ball
from sdop_ros.sensing.boundary import Boundary
from sdop_ros.sensing.marks import MarkMemory, Marks
from sdop_ros.sensing.model import dots
from sdop_ros.sensing.pieces import Piece
from sdop_ros.sensing.view import Indices, Mask, View

_SIGMAS = 3.5
_SLACK = 0.02  # m
# A mark should show again to a ray that is within 25° of the one that made it.
_SAME_SIDE = math.cos(math.radians(25.0))
# Nearer than this, scanners give no return.
_BLIND_RANGE = 0.25  # m
# Near the end of its range a scanner drops the long half of its noise, and so reads short.
_CENSORED_SIGMAS = 1.5
_CENSORED_VARIANCE = 25.0
# The object has moved if this share of what should show is wrong.
_WRONG_SHARE = 0.3
_SHIFT = 0.012  # m


class Comparison(NamedTuple):
    """What a view says of the remembered object."""

    pieces: list[Piece]
    """Those that are the object."""
    moved: bool
    refuted: Mask
    """The marks that are not there."""


class Tracker:
    """All that is known of an object since it was found in its present place."""

    def __init__(self, view: View, piece: Piece, disc: Ball, range_max: float) -> None:
        self.memory = MarkMemory(view.points(piece.beams).mean(axis=0), disc.radius)
        self.boundary: Boundary | None = None
        self.merit = 0.0
        self.is_wall = False
        self.learn(view, [piece], range_max)

    def learn(self, view: View, pieces: Sequence[Piece], range_max: float) -> None:
        """Take in the newest scan's returns from these pieces."""
        beams = np.concatenate([piece.beams for piece in pieces])
        ranges, noise, depths = view.latest[beams], view.noise[beams], view.depths[beams]
        fit = np.abs(ranges - depths) <= _SIGMAS * noise + _SLACK + 2.0 * view.step * depths
        if not fit.any():
            return
        directions = view.directions[beams[fit]]
        censored = depths + _CENSORED_SIGMAS * noise > range_max
        variances = noise**2 * np.where(censored, _CENSORED_VARIANCE, 1.0)
        points = view.origin + ranges[fit, None] * directions
        self.memory.add(
            view.origin, Marks(points, directions, variances[fit], view.step * depths[fit])
        )
        self.merit = max(self.merit, sum(piece.merit for piece in pieces))
        self.is_wall = any(piece.is_wall for piece in pieces)
        marks = self.memory.marks()
        self.boundary = self.boundary or Boundary(marks)
        self.boundary.update(marks)

    def compare(self, view: View, pieces: Sequence[Piece], reach: float) -> Comparison:
        marks = self.memory.marks()
        offsets = marks.points - view.origin
        distances, beams = np.hypot(*offsets.T), view.beams_toward(offsets)
        in_view = np.append(view.covered, False)[beams] & (distances > _BLIND_RANGE)
        beams = np.minimum(beams, len(view.depths) - 1)
        least, greatest = (bound[beams] for bound in view.bounds())
        deviations = np.sqrt(view.spread[beams] ** 2 + marks.variances)
        allowed = _SLACK + _SIGMAS * deviations
        due = in_view & (dots(offsets, marks.directions) > _SAME_SIDE * distances)
        gaps = view.depths[beams] - distances
        there = in_view & (np.abs(gaps) <= allowed)

        own = _own_pieces(view, pieces, beams, there, in_view & (gaps < 0.0) & ~due.any())
        on_own = _on_pieces(view, own)[beams]
        passed = in_view & np.isfinite(least) & (least > distances + allowed)
        # No return proves nothing, unless the object gives returns elsewhere.
        silent = due & np.isinf(least) & (distances < reach) & bool(pieces) & (view.scans > 2)
        covered = due & on_own & (greatest < distances - allowed)
        wrong = np.count_nonzero((due & passed) | silent | covered)
        shown = due & on_own & there
        moved = bool(wrong > _WRONG_SHARE * (wrong + np.count_nonzero(shown)))
        return Comparison(
            own, moved or _shifted(gaps[shown], deviations[shown], beams[shown]), passed | silent
        )


def _on_pieces(view: View, pieces: Sequence[Piece]) -> Mask:
    on = np.zeros(len(view.depths), dtype=bool)
    for piece in pieces:
        on[piece.beams] = True
    return on


def _own_pieces(
    view: View, pieces: Sequence[Piece], beams: Indices, there: Mask, behind: Mask
) -> list[Piece]:
    """Those that hold marks; or, from a side never seen, the best that has marks behind it."""
    held = np.bincount(beams[there], minlength=len(view.depths)) > 0
    counts = [np.count_nonzero(held[piece.beams]) for piece in pieces]
    if any(counts):
        main = pieces[int(np.argmax(counts))]
        return [
            piece
            for piece, count in zip(pieces, counts, strict=True)
            if piece is main or count > len(piece.beams) / 2
        ]
    hiding = np.bincount(beams[behind], minlength=len(view.depths)) > 0
    fronts = [piece for piece in pieces if hiding[piece.beams].any()]
    return [max(fronts, key=lambda piece: piece.merit)] if fronts else []


def _shifted(gaps: Array, deviations: Array, beams: Indices) -> bool:
    """Whether gaps that are each within the noise add up to a move."""
    if len(gaps) < 3:
        return False
    weights = deviations**-2
    independent = len(set(beams.tolist())) / 2.0
    error = math.sqrt(len(gaps) / (independent * weights.sum()))
    return bool(abs(weights @ gaps) / weights.sum() > _SHIFT + _SIGMAS * error)
