"""Following one object from view to view, and noticing when it has moved or gone."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from sdop_ros.geometry import Array, Ball
from sdop_ros.sensing.boundary import Boundary
from sdop_ros.sensing.comparison import Comparison, compare
from sdop_ros.sensing.marks import MarkMemory, Marks
from sdop_ros.sensing.model import Model
from sdop_ros.sensing.nudge import NudgeDetector
from sdop_ros.sensing.pieces import Piece
from sdop_ros.sensing.view import Indices, View

_SCANS_TO_FIND = 4
_SCANS_TO_MOVE = 4
# Until the view has steadied, any better piece takes over.
_SCANS_TO_SETTLE = 12
# After that, one scan changes little, and fitting is most of the cost.
_SCANS_PER_FIT = 3

# A return counts if it is this near the recent median.
_SIGMAS = 3.5
_SLACK = 0.02  # m
# Near the end of its range a scanner drops the long half of its noise, and so reads short.
_CENSORED_SIGMAS = 1.5
_CENSORED_VARIANCE = 25.0

# What hides the object and is about as wide may be the object itself, moved nearer.
_ALIKE = 1.5
_SHORT_PATIENCE = 4.0  # s
_PATIENCE = 30.0  # s
_BLEND = 0.1
# A piece with this many times the merit shows that the first choice was wrong.
_DWARFS = 2.5
# Shares of the object that lie behind its own surface.
_PARTLY, _MOSTLY = 0.3, 0.6


class Tracker:
    """All that is known of an object since it was found in its present place."""

    def __init__(self, view: View, piece: Piece, disc: Ball) -> None:
        self.memory = MarkMemory(view.points(piece.beams).mean(axis=0), disc.radius)
        self.in_sight = True
        self.is_wall = piece.is_wall
        self._merit, self._width = piece.merit, piece.width
        self._waiting: list[tuple[Array, Marks]] = []
        self._losses: deque[bool] = deque(maxlen=_SCANS_TO_SETTLE)
        self._moved_scans = 0
        self._rival_since = math.inf
        self._nudges = NudgeDetector()
        self.memory.add([(view.origin, _returns(view, piece.beams, view.depths[piece.beams]))])
        self._boundary = Boundary(self.memory.marks())

    @property
    def model(self) -> Model | None:
        """None until the object has stayed put for long enough to be no passer-by."""
        return self._boundary.model if self.memory.scans >= _SCANS_TO_FIND else None

    @property
    def restless(self) -> bool:
        """Whether parts of it kept vanishing while it was in sight, as a passer-by's do."""
        return sum(self._losses) > len(self._losses) / 2

    @property
    def _settled(self) -> bool:
        return self.memory.scans > _SCANS_TO_SETTLE

    @property
    def hidden(self) -> bool:
        """Whether it is out of sight, with nothing to say that it has left."""
        return self.model is not None and not self.in_sight and not self._moved_scans

    def follow(self, view: View, pieces: Sequence[Piece]) -> bool:
        """Learn from a view, and return whether the object may still be where it was."""
        found = compare(self._boundary.model, view, pieces)
        self._moved_scans = self._moved_scans + 1 if found.moved else 0
        self.in_sight = bool(found.own) and not found.moved
        patience = self._patience(found, pieces)
        self._rival_since = min(self._rival_since, view.time) if patience < math.inf else math.inf
        if self.model is None and not (self.in_sight and patience == math.inf):
            return False
        if self._moved_scans >= _SCANS_TO_MOVE or view.time - self._rival_since >= patience:
            self._rival_since = math.inf
            return False
        if self.in_sight:
            self.is_wall = any(piece.is_wall for piece in found.own)
            self._losses.append(bool(found.refuted.any()))
            self._learn(view, found)
        if self.in_sight and found.unobstructed:
            self._merit += _BLEND * (sum(piece.merit for piece in found.own) - self._merit)
            self._width += _BLEND * (sum(piece.width for piece in found.own) - self._width)
        return not self._nudges.nudged

    def _patience(self, found: Comparison, pieces: Sequence[Piece]) -> float:
        """How long the view must stay like this for the object to be picked afresh."""
        rivals = [piece for piece in pieces if not any(piece is mine for mine in found.own)]
        if found.own:
            edge = _DWARFS if self._settled else 1.0
            outdone = any(piece.merit > edge * self._merit for piece in rivals)
            if outdone or found.overgrown > _MOSTLY:
                return _SHORT_PATIENCE if self._settled else 0.0
            return _PATIENCE if found.overgrown > _PARTLY else math.inf
        width = max((piece.width for piece in rivals), default=0.0) / self._width
        if width < 1.0 / _ALIKE:
            return math.inf
        return _SHORT_PATIENCE if width < _ALIKE else _PATIENCE

    def _learn(self, view: View, found: Comparison) -> None:
        beams = found.beams
        ranges, depths = view.latest[beams], view.depths[beams]
        allowed = _SLACK + _SIGMAS * view.noise[beams] + 2.0 * view.step * depths
        fit = np.abs(ranges - depths) <= allowed
        if not fit.any():
            return
        returns, familiar = _returns(view, beams[fit], ranges[fit]), found.familiar[fit]
        # What slides in front of the object drags the returns at its edge, as a move would.
        if (model := self.model) and familiar.any() and found.unobstructed:
            self._nudges.add(model.against(returns.only(familiar)).misfit)
        self._waiting.append((view.origin, returns))
        if not self._settled or len(self._waiting) >= _SCANS_PER_FIT:
            self.memory.keep(~found.refuted)
            self.memory.add(self._waiting)
            self._boundary.update(self.memory.marks())
            self._waiting = []


def _returns(view: View, beams: Indices, ranges: Array) -> Marks:
    """Weighed by the view's depths: by their own ranges, the short ones would count for more."""
    depths, noise, directions = view.depths[beams], view.noise[beams], view.directions[beams]
    censored = depths + _CENSORED_SIGMAS * noise > view.range_max
    variances = noise**2 * np.where(censored, _CENSORED_VARIANCE, 1.0)
    return Marks(
        view.origin + ranges[:, None] * directions, directions, variances, view.step * depths
    )
