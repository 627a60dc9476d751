"""Following one object from scan to scan, and noticing when it has moved or gone.

The object is kept while it is hidden, out of range or gives no returns. Something that hides all
of it is a likely rival if it is about as wide, and an unlikely one if it is wider. Something that
scores much more is a likely rival, unless the object is free-standing and the more central.
"""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from sdop_ros.geometry import Array, Ball, norm
from sdop_ros.geometry.vectors import Indices
from sdop_ros.sensing.fitting.model import Model
from sdop_ros.sensing.fitting.model_selection import ModelSelection
from sdop_ros.sensing.fitting.surface_points import SurfacePoints
from sdop_ros.sensing.tracking.association import SLACK, Association, associate
from sdop_ros.sensing.tracking.candidates import Kind, Segment
from sdop_ros.sensing.tracking.drift import Drift
from sdop_ros.sensing.tracking.registration import register
from sdop_ros.sensing.tracking.scan_merging import MergedScan
from sdop_ros.sensing.tracking.surface_memory import SurfaceMemory

_SCANS_TO_FIND = 4
_SCANS_TO_MOVE = 4
# Until the merged scan has steadied, any better segment takes over.
_SCANS_TO_SETTLE = 12
# After that, one scan changes little, and fitting is most of the cost.
_SCANS_PER_FIT = 3

# A scan has half its weight if a wrong stamp could put the object this far to one side.
_TOLERABLE_TURN_ERROR = 0.04  # m
_LEAST_WEIGHT = 0.1

# Widths within this ratio may be those of one object.
_ALIKE = 1.5
# Of a segment that is this much wider than the object was, only the known part is learnt.
_SWOLLEN = 1.15
# How long a likely rival, and an unlikely one, must stay before it is taken for the object.
_SHORT_PATIENCE = 4.0  # s
_PATIENCE = 30.0  # s
# The share that each scan has in the remembered width and score.
_BLEND = 0.1
# A segment with this many times the score shows that the first choice was wrong.
_MUCH_BETTER = 2.5
# Shares of the object that are hidden.
_PARTLY, _MOSTLY = 0.3, 0.6
# Noise can merge a thing with a wall for a long time, but seldom cuts a thing out of a wall.
_VOTES = (-4, 40)
# New parts of the object are looked for this far around the known ones.
_GROWTH = 0.1  # m


class Tracker:
    """All that is known of an object since it was found in its present place.

    The memory and the model stay in the frame of the first scan, and `drift` leads from there
    to the frame of the latest.
    """

    def __init__(self, scan: MergedScan, segment: Segment, area: Ball) -> None:
        self.memory = SurfaceMemory(scan.points(segment.beams).mean(axis=0), area.radius)
        self.drift = Drift()
        self.in_sight = True
        self.gain = 1.0
        """The latest scan's share in where the object is held to be."""
        self.contested = False
        """Whether something else in the search area is about as likely to be the object."""
        self._area_radius = area.radius
        self._votes = segment.kind.value
        self._width, self._stands_free = segment.width, segment.free_ends == 2
        self._score, self._off_centre = segment.score, segment.off_centre
        self._first_origin, self._turn_error = scan.origin, scan.turn_error
        self._waiting: list[tuple[Array, SurfacePoints]] = []
        self._changes: deque[bool] = deque(maxlen=_SCANS_TO_SETTLE)
        self._moved_scans = 0.0
        self._rival_since = math.inf
        self.memory.add([(scan.origin, _returns(scan, segment.beams, scan.depths[segment.beams]))])
        self._boundary = ModelSelection(self.memory.surface())
        self._bounds = _bounding_ball(self._boundary.model.surface.points)

    @property
    def model(self) -> Model | None:
        """None until the object has stayed put for long enough to be no passer-by."""
        return self._boundary.model if self.memory.scans >= _SCANS_TO_FIND else None

    @property
    def kind(self) -> Kind:
        return Kind((self._votes > 0) - (self._votes < 0))

    @property
    def center(self) -> Array:
        return self._bounds.center + self.drift.offset

    @property
    def surroundings(self) -> Ball | None:
        """Where to look for the object, wherever the search area is. A wall has no such place."""
        if self.kind is not Kind.THING:
            return None
        return Ball(self.center, min(self._bounds.radius, self._area_radius) + _GROWTH)

    @property
    def restless(self) -> bool:
        """Whether it kept shifting or losing parts while it was in sight, as a passer-by does."""
        return sum(self._changes) > len(self._changes) / 2

    @property
    def steady(self) -> bool:
        """Whether it is well known, with no sign that it is shifting, gone or the wrong choice."""
        shifting = self.in_sight and (self.drift.suspected or self.drift.following)
        pending = shifting or self._moved_scans or self._rival_since < math.inf
        return self.memory.scans > 2 * _SCANS_TO_SETTLE and not pending

    @property
    def _settled(self) -> bool:
        return self.memory.scans > _SCANS_TO_SETTLE

    def follow(self, scan: MergedScan, segments: Sequence[Segment]) -> bool:
        """Learn from a scan, and return whether this is still the object."""
        scan, weight = scan.shifted(-self.drift.offset), _weight(scan)
        found, shift, jumped = self._align(scan, segments)
        self._moved_scans = self._moved_scans + weight if found.moved else 0.0
        self.in_sight, self.gain = bool(found.own) and not found.moved, 0.0
        rivals = [segment for segment in segments if not any(segment is own for own in found.own)]
        patience = self._patience(found, rivals)
        self._rival_since = min(self._rival_since, scan.time) if patience < math.inf else math.inf
        if self.model is None and not (self.in_sight and patience == math.inf):
            return False
        if self._moved_scans >= _SCANS_TO_MOVE or scan.time - self._rival_since >= patience:
            self._rival_since = math.inf
            return False
        self.contested = patience < math.inf or any(
            _ALIKE * rival.score > self._score for rival in rivals
        )
        if self.in_sight:
            self._changes.append(jumped or bool(found.refuted.any()))
            self._describe(found)
            # Learning a shift that is not followed would smear the object, and hide the shift.
            if shift.any() or not (self._settled and self.drift.suspected):
                self.gain = self._learn(scan.shifted(-shift), found)
            self.drift.add(shift, weight**2)
            if shift.any():
                self.gain += weight**2 * (1.0 - self.gain)
            self._turn_error += self.gain * (scan.turn_error - self._turn_error)
        return True

    def _align(
        self, scan: MergedScan, segments: Sequence[Segment]
    ) -> tuple[Association, Array, bool]:
        """Associate, after a shift if that explains the scan. Also say if the shift is real."""
        model = self._boundary.model
        found = associate(model, self._width, scan, segments)
        if self._shows_only_its_edges(found, segments):
            return found._replace(own=[], in_front=[], moved=False), np.zeros(2), False
        unshifted = found, np.zeros(2), False
        # What shifts at once before a robot that has not moved is a passer-by.
        if self.model is None and norm(scan.origin - self._first_origin) < SLACK:
            return unshifted
        gate = self.drift.gate(norm(self._bounds.center - scan.origin))
        gate += scan.turn_error + self._turn_error
        matches = found.own
        if self.kind is not Kind.WALL and not any(own.kind is Kind.THING for own in matches):
            matches = self._look_alike(scan, segments, gate) or matches
        if not matches or self._is_merged(matches):
            return unshifted
        shift = register(model, scan, matches)
        real = self.drift.is_real(shift, scan.scans)
        if not self.drift.following or self.drift.excursion(shift.vector) > gate:
            return unshifted
        after = associate(model, self._width, scan.shifted(-shift.vector), segments)
        if not after.own or after.moved or after.overgrown > _PARTLY:
            return unshifted
        return after, shift.vector, real

    def _shows_only_its_edges(self, found: Association, segments: Sequence[Segment]) -> bool:
        """Whether a thing counts as hidden. Any error of pose would make its edges seem gone."""
        is_hidden = found.occluded > (_PARTLY if found.own else _MOSTLY)
        if not (is_hidden and self._settled and self.kind is Kind.THING):
            return False
        return all(_ALIKE * segment.width < self._width for segment in segments if segment.score)

    def _is_merged(self, own: Sequence[Segment]) -> bool:
        """Whether noise or a neighbour hides where a thing ends."""
        if self.kind is not Kind.THING:
            return False
        no_ends = self._stands_free and not any(segment.free_ends for segment in own)
        return no_ends or any(segment.kind is Kind.WALL for segment in own)

    def _has_swollen(self, own: Sequence[Segment]) -> bool:
        """Whether a thing is suddenly wider, as when scans from before and after a step merge."""
        width, beams = sum(s.width for s in own), sum(len(s.beams) for s in own)
        swollen = width - width / beams > _SWOLLEN * self._width
        return swollen and self._settled and self.kind is Kind.THING

    def _look_alike(
        self, scan: MergedScan, segments: Sequence[Segment], gate: float
    ) -> list[Segment]:
        """The nearest thing of about the object's width, if it is within the gate."""
        distances = {
            index: norm(scan.points(segment.beams).mean(axis=0) - self._bounds.center)
            for index, segment in enumerate(segments)
            if segment.kind is Kind.THING and 1.0 / _ALIKE < segment.width / self._width < _ALIKE
        }
        nearest = min(distances, key=distances.__getitem__, default=None)
        if nearest is None or distances[nearest] > gate + self._bounds.radius:
            return []
        return [segments[nearest]]

    def _patience(self, found: Association, rivals: Sequence[Segment]) -> float:
        """How long the scans must stay like this for the object to be picked afresh."""
        is_thing = self.kind is Kind.THING
        better = [rival for rival in rivals if self._is_outdone_by(rival)]
        if better and not (self._settled and self._off_centre < 1.0):
            return 0.0
        if found.overgrown > _MOSTLY:
            return _SHORT_PATIENCE if self._settled else 0.0
        if better:
            central = any(rival.off_centre < self._off_centre for rival in better)
            return _SHORT_PATIENCE if central or not is_thing else _PATIENCE
        if found.overgrown > _PARTLY:
            return _PATIENCE
        # What hides the object and is about as wide may be the object itself, moved nearer.
        hiding = (s.width for s in found.in_front if s.kind is Kind.THING or not is_thing)
        width = max(hiding, default=0.0) / self._width
        if width < 1.0 / _ALIKE:
            return math.inf
        return _SHORT_PATIENCE if width < _ALIKE else _PATIENCE

    def _is_outdone_by(self, rival: Segment) -> bool:
        if self.kind is Kind.THING and (self._settled or rival.kind is not Kind.THING):
            return rival.score > _MUCH_BETTER * self._score
        return rival.score > (_ALIKE if self._settled else 1.0) * self._score

    def _describe(self, found: Association) -> None:
        """Update its kind, width and score. A thing keeps the last two while part is hidden."""
        main = max(found.own, key=lambda segment: segment.width)
        self._stands_free |= main.free_ends == 2
        self._votes = min(max(self._votes + main.kind.value, _VOTES[0]), _VOTES[1])
        if self.kind is not Kind.THING or (found.unobstructed and main.kind is Kind.THING):
            blend = max(_BLEND, 1.0 / (self.memory.scans + 1))
            self._width += blend * (sum(segment.width for segment in found.own) - self._width)
            self._score += blend * (sum(segment.score for segment in found.own) - self._score)
            self._off_centre += blend * (main.off_centre - self._off_centre)

    def _learn(self, scan: MergedScan, found: Association) -> float:
        """Remember the object's returns, and return their share of the memory's weight."""
        beams = found.beams
        usable = scan.repeats[beams] > 0
        if self._is_merged(found.own) or self._has_swollen(found.own):
            usable &= found.familiar
        if not usable.any():
            return 0.0
        self._waiting.append(
            (scan.origin, _returns(scan, beams[usable], scan.latest[beams[usable]]))
        )
        weights = [float((1.0 / returns.variances).sum()) for _, returns in self._waiting]
        share = weights[-1] / (self.memory.weight + sum(weights))
        if not self._settled or len(self._waiting) >= _SCANS_PER_FIT:
            if _weight(scan) > 0.5:
                self.memory.keep(~found.refuted)
            self.memory.add(self._waiting)
            self._boundary.update(self.memory.surface())
            self._bounds = _bounding_ball(self._boundary.model.surface.points)
            self._waiting = []
        return share


def _weight(scan: MergedScan) -> float:
    """How much a scan counts: 1 unless the robot was turning."""
    return max(1.0 / (1.0 + (scan.turn_error / _TOLERABLE_TURN_ERROR) ** 2), _LEAST_WEIGHT)


def _bounding_ball(points: Array) -> Ball:
    center = (points.min(axis=0) + points.max(axis=0)) / 2.0
    return Ball(center, float(np.hypot(*(points - center).T).max()))


def _returns(scan: MergedScan, beams: Indices, ranges: Array) -> SurfacePoints:
    """Weighted by the merged depths: by their own ranges, the short ones would count for more."""
    depths, noise, directions = scan.depths[beams], scan.noise[beams], scan.directions[beams]
    variances = noise**2 / (_weight(scan) * np.maximum(scan.repeats[beams], 1))
    return SurfacePoints(
        scan.origin + ranges[:, None] * directions, directions, variances, scan.step * depths
    )
