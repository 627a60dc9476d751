"""A region that is known only from laser scans."""

import math
from collections.abc import Sequence

import numpy as np

from sdop_ros.diagnosis import Diagnosis
from sdop_ros.geometry import Array, Ball, ConvexSet, grow, norm
from sdop_ros.sensing.boundary import replicas, standard_error
from sdop_ros.sensing.model import Model
from sdop_ros.sensing.pieces import Piece, find_pieces
from sdop_ros.sensing.scan import Sweep
from sdop_ros.sensing.sensor import Sensor
from sdop_ros.sensing.tracker import Tracker
from sdop_ros.sensing.view import RecentScans, View

NOT_SEEN = "the object has not been seen: steering by its disc"
EMPTY_DISC = "the disc is in clear view and empty: check `near` and `within`"
OUTGROWS_DISC = "the object runs on beyond its disc, like a wall: using the part inside"

# Scanners claim ranges that they do not reach. This one they all do.
_SURE_REACH = 3.2  # m
_CLEAR_SHARE = 0.9
# Counts of scans: to believe in an object, in a move, and in an empty disc.
_SCANS_TO_FIND = 4
_SCANS_TO_MOVE = 4
_SCANS_TO_EMPTY = 5
# Whatever hides the object, or dwarfs it, takes its place after standing still for this long.
_PATIENCE = 4.0  # s
_DWARFS = 2.5


class ScanSensor(Sensor):
    """Finds the object in `disc`, and projects onto what it has seen of it, grown by `margin`."""

    def __init__(self, disc: Ball, margin: float) -> None:
        self._disc, self._margin = disc, margin
        self._recent = RecentScans(disc)
        self._tracker: Tracker | None = None
        self._model: Model | None = None
        self._region: ConvexSet = grow(disc, margin)
        self._replicas: list[ConvexSet] = []
        self._asked: Array | None = None
        self._in_sight = False
        self._moved_scans = self._empty_scans = 0
        self._rival_since = math.inf
        self.seen = False

    def project(self, point: Array, t: float) -> Array:
        self._asked = point
        return self._region.project(point)

    def observe(self, sweep: Sweep, others: Sequence[Ball]) -> None:
        target = self._tracker.memory.pivot if self._tracker else self._disc.center
        view = self._recent.merge(sweep, target)
        self._in_sight = False
        if view is None:
            return
        reach = min(_SURE_REACH, 0.9 * sweep.range_max)
        pieces = find_pieces(view, self._disc, others)
        empty = not pieces and _in_clear_view(view, self._disc, reach)
        self._empty_scans = self._empty_scans + 1 if empty else 0
        if self._tracker is not None:
            self._follow(self._tracker, sweep, view, pieces, reach)
        if self._tracker is None and pieces:
            best = max(pieces, key=lambda piece: piece.merit)
            self._tracker = Tracker(view, best, self._disc, sweep.range_max)
        tracker = self._tracker
        if tracker is None:
            self._adopt(None)
        elif tracker.boundary and tracker.memory.scans >= _SCANS_TO_FIND:
            self._adopt(tracker.boundary.model)

    def _follow(
        self, tracker: Tracker, sweep: Sweep, view: View, pieces: list[Piece], reach: float
    ) -> None:
        own, moved, refuted = tracker.compare(view, pieces, reach)
        self._moved_scans = self._moved_scans + 1 if moved else 0
        rivals = [piece.merit for piece in pieces if not any(piece is mine for mine in own)]
        threat = max(rivals, default=0.0) / (tracker.merit or math.inf)
        challenged = threat > (_DWARFS if own else 1.0 / _DWARFS)
        self._rival_since = min(self._rival_since, sweep.time) if challenged else math.inf
        if tracker.memory.scans < _SCANS_TO_FIND:
            lost = moved or not own or challenged
        else:
            lost = self._moved_scans >= _SCANS_TO_MOVE or sweep.time - self._rival_since > _PATIENCE
        if lost:
            self._tracker, self._moved_scans, self._rival_since = None, 0, math.inf
        elif own and not moved:
            self._in_sight = True
            tracker.memory.keep(~refuted)
            tracker.learn(view, own, sweep.range_max)

    def _adopt(self, model: Model | None) -> None:
        if model is self._model:
            return
        self._model, self._replicas, self.seen = model, [], model is not None
        self._region = grow(model.seen_part() if model else self._disc, self._margin)
        self.resolution = 2.0 * standard_error(model) if model else 0.0

    def outline(self) -> Array | None:
        return self._region.outline() if self.seen else None

    def angle_uncertainty(self, point: Array) -> float | None:
        """The standard deviation of the direction from `point` to the object, if it has one."""
        if self._model is None:
            return None
        self._replicas = self._replicas or replicas(self._model)
        sight = self._model.seen_part().project(point) - point
        if norm(sight) == 0.0:
            return None
        sights = np.array([replica.project(point) - point for replica in self._replicas])
        angles = np.arctan2(sights @ (-sight[1], sight[0]), sights @ sight)
        return math.sqrt(float(np.mean(angles**2)))

    def diagnose(self) -> Diagnosis:
        warnings = {
            NOT_SEEN: not self.seen,
            EMPTY_DISC: self._empty_scans >= _SCANS_TO_EMPTY,
            OUTGROWS_DISC: self.seen and self._tracker is not None and self._tracker.is_wall,
        }
        values = {"object": "not seen"}
        if self._model is not None:
            values["object"] = "in sight" if self._in_sight else "remembered"
            values["object shape"] = self._model.name
        if self._asked is not None and (angle := self.angle_uncertainty(self._asked)) is not None:
            values["angle uncertainty (deg)"] = f"{math.degrees(angle):.2f}"
        return Diagnosis(tuple(text for text, holds in warnings.items() if holds), values)


def _in_clear_view(view: View, disc: Ball, reach: float) -> bool:
    """Whether nearly every beam toward the disc gets at least to its middle."""
    offset = disc.center - view.origin
    middles = view.directions @ offset
    toward = norm(offset) ** 2 - np.maximum(middles, 0.0) ** 2 < disc.radius**2
    reached = np.where(np.isfinite(view.depths), view.depths, reach)
    clear = view.covered & (reached > middles)
    return bool(toward.any() and clear[toward].mean() >= _CLEAR_SHARE)
