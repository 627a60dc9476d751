"""Following one object from view to view, and noticing when it has moved or gone."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from sdop_ros.geometry import Array, Ball
from sdop_ros.geometry.vectors import Indices
from sdop_ros.sensing.fitting.model import Model
from sdop_ros.sensing.fitting.model_selection import ModelSelection
from sdop_ros.sensing.fitting.surface_points import SurfacePoints
from sdop_ros.sensing.tracking.association import Association, associate
from sdop_ros.sensing.tracking.change_detection import ChangeDetector
from sdop_ros.sensing.tracking.scan_merging import MergedScan
from sdop_ros.sensing.tracking.segmentation import Segment
from sdop_ros.sensing.tracking.surface_memory import SurfaceMemory

_SCANS_TO_FIND = 4
_SCANS_TO_MOVE = 4
# Until the view has steadied, any better segment takes over.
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
# A segment with this many times the score shows that the first choice was wrong.
_DWARFS = 2.5
# Shares of the object that lie behind its own surface.
_PARTLY, _MOSTLY = 0.3, 0.6


class Tracker:
    """All that is known of an object since it was found in its present place."""

    def __init__(self, view: MergedScan, segment: Segment, disc: Ball) -> None:
        self.memory = SurfaceMemory(view.points(segment.beams).mean(axis=0), disc.radius)
        self.in_sight = True
        self.gain = 1.0
        """The latest scan's share in where the object is held to be."""
        self.is_wall = segment.is_wall
        self._score, self._width = segment.score, segment.width
        self._waiting: list[tuple[Array, SurfacePoints]] = []
        self._losses: deque[bool] = deque(maxlen=_SCANS_TO_SETTLE)
        self._moved_scans = 0
        self._rival_since = math.inf
        self._changes = ChangeDetector()
        self.memory.add([(view.origin, _returns(view, segment.beams, view.depths[segment.beams]))])
        self._boundary = ModelSelection(self.memory.surface())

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

    def follow(self, view: MergedScan, segments: Sequence[Segment]) -> bool:
        """Learn from a view, and return whether the object may still be where it was."""
        self.gain = 0.0
        found = associate(self._boundary.model, view, segments)
        self._moved_scans = self._moved_scans + 1 if found.moved else 0
        self.in_sight = bool(found.own) and not found.moved
        patience = self._patience(found, segments)
        self._rival_since = min(self._rival_since, view.time) if patience < math.inf else math.inf
        if self.model is None and not (self.in_sight and patience == math.inf):
            return False
        if self._moved_scans >= _SCANS_TO_MOVE or view.time - self._rival_since >= patience:
            self._rival_since = math.inf
            return False
        if self.in_sight:
            self.is_wall = any(segment.is_wall for segment in found.own)
            self._losses.append(bool(found.refuted.any()))
            self._learn(view, found)
        if self.in_sight and found.unobstructed:
            self._score += _BLEND * (sum(segment.score for segment in found.own) - self._score)
            self._width += _BLEND * (sum(segment.width for segment in found.own) - self._width)
        return not self._changes.moved

    def _patience(self, found: Association, segments: Sequence[Segment]) -> float:
        """How long the view must stay like this for the object to be picked afresh."""
        rivals = [segment for segment in segments if not any(segment is mine for mine in found.own)]
        if found.own:
            edge = _DWARFS if self._settled else 1.0
            outdone = any(segment.score > edge * self._score for segment in rivals)
            if outdone or found.overgrown > _MOSTLY:
                return _SHORT_PATIENCE if self._settled else 0.0
            return _PATIENCE if found.overgrown > _PARTLY else math.inf
        width = max((segment.width for segment in rivals), default=0.0) / self._width
        if width < 1.0 / _ALIKE:
            return math.inf
        return _SHORT_PATIENCE if width < _ALIKE else _PATIENCE

    def _learn(self, view: MergedScan, found: Association) -> None:
        beams = found.beams
        ranges, depths = view.latest[beams], view.depths[beams]
        allowed = _SLACK + _SIGMAS * view.noise[beams] + 2.0 * view.step * depths
        fit = np.abs(ranges - depths) <= allowed
        if not fit.any():
            return
        returns, familiar = _returns(view, beams[fit], ranges[fit]), found.familiar[fit]
        # What slides in front of the object drags the returns at its edge, as a move would.
        if (model := self.model) and familiar.any() and found.unobstructed:
            self._changes.add(model.against(returns.only(familiar)).misfit)
        self._waiting.append((view.origin, returns))
        weights = [float((1.0 / scan.variances).sum()) for _, scan in self._waiting]
        self.gain = weights[-1] / (self.memory.weight + sum(weights))
        if not self._settled or len(self._waiting) >= _SCANS_PER_FIT:
            self.memory.keep(~found.refuted)
            self.memory.add(self._waiting)
            self._boundary.update(self.memory.surface())
            self._waiting = []


def _returns(view: MergedScan, beams: Indices, ranges: Array) -> SurfacePoints:
    """Weighed by the view's depths: by their own ranges, the short ones would count for more."""
    depths, noise, directions = view.depths[beams], view.noise[beams], view.directions[beams]
    censored = depths + _CENSORED_SIGMAS * noise > view.range_max
    variances = noise**2 * np.where(censored, _CENSORED_VARIANCE, 1.0)
    return SurfacePoints(
        view.origin + ranges[:, None] * directions, directions, variances, view.step * depths
    )
