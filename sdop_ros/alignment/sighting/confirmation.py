"""Telling a robot from a table's leg, or from another robot, before a first sighting is believed.

Two things tell. A robot moves as its odometry says, and a leg does not. And a robot that is
scanned scans its observer at the same range, whatever their frames.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

from sdop_ros.alignment.estimation.kalman_filter import GATE, CorrectionFilter
from sdop_ros.alignment.message import Sighting

_RECENT = 0.7  # s
# By how much χ² must favour the robot over something that stands still.
_DECISIVE = 12.0
_HEADING_ERROR = 0.2  # rad, between the two robots' frames
# The share of its own turns and drives that the observer may misjudge.
_ODOMETRY_ERROR = 0.08
_STANDING = 0.06  # m
_RANGE_SLACK = 0.04  # m
_NEAR = 1.3  # m
# How many scans it takes to believe in a target that stands, from near by and from afar.
_SCANS_NEAR, _SCANS_FAR = 5, 12
_SCANS_UNANSWERED = 8


class Evidence(Enum):
    """What says that a detection is a certain robot."""

    NONE = 0
    STANDS_WITH_IT = 1
    MOVES_WITH_IT = 2


@dataclass
class _Track:
    """Tentative sightings that all seem to be of one thing."""

    first: Sighting
    last: Sighting
    time: float
    scans: int = 1
    replies: int = 0
    range_gaps: float = 0.0
    """The sum of the differences between its ranges and those that the target gave in reply."""


class Confirmation:
    def __init__(self, estimates: CorrectionFilter) -> None:
        self._filter = estimates
        self._tracks: dict[int, list[_Track]] = {}
        self._replies: dict[int, tuple[float, list[Sighting]]] = {}

    def hear(self, now: float, observer: int, sightings: Sequence[Sighting]) -> None:
        """Keep those of another robot's sightings that may be of this one."""
        if replies := [s for s in sightings if s.target == self._filter.rank]:
            self._replies[observer] = now, replies

    def weigh(self, now: float, target: int, sightings: Sequence[Sighting]) -> list[Evidence]:
        """Take one scan's tentative sightings of one robot, and say what speaks for each."""
        old = [track for track in self._tracks.get(target, ()) if now - track.time <= _RECENT]
        heard_at, replies = self._replies.get(target, (-math.inf, []))
        tracks = [self._extended(now, old, sighting) for sighting in sightings]
        self._tracks[target] = tracks + old
        if now - heard_at <= _RECENT:
            excesses = list(map(self._excess, replies))
            for track in tracks:
                own = self._excess(track.last)
                track.range_gaps += min((own - excess for excess in excesses), key=abs)
                track.replies += 1
        return list(map(self._evidence, tracks))

    def _extended(self, now: float, old: list[_Track], sighting: Sighting) -> _Track:
        """Take the track that this sighting continues out of `old`, or begin one."""
        fits = [(self._misfits(track.last, sighting)[0], index) for index, track in enumerate(old)]
        if fits and min(fits)[0] < GATE:
            track = old.pop(min(fits)[1])
            if self._misfits(track.first, sighting)[0] < GATE:
                track.last, track.time, track.scans = sighting, now, track.scans + 1
                return track
        return _Track(sighting, sighting, now)

    def _evidence(self, track: _Track) -> Evidence:
        first, last = track.first, track.last
        near = abs(last.line_of_sight) < _NEAR
        if track.replies:
            slack = _RANGE_SLACK + 2.5 * last.range_error * math.sqrt(2.0 / track.replies)
            if abs(track.range_gaps) / track.replies > slack:
                return Evidence.NONE
        # A target that cannot scan this robot gives no reply, and must be believed without.
        mutual = track.replies >= max(3, track.scans / 3)
        blind_target = not self._filter.states[last.target].scans
        if not mutual and not ((near or blind_target) and track.scans >= _SCANS_UNANSWERED):
            return Evidence.NONE
        if abs(last.claimed_at - first.claimed_at) > _STANDING:
            as_robot, as_fixture = self._misfits(first, last)
            return Evidence.MOVES_WITH_IT if as_fixture - as_robot > _DECISIVE else Evidence.NONE
        enough = track.scans >= (_SCANS_NEAR if mutual and near else _SCANS_FAR)
        return Evidence.STANDS_WITH_IT if enough and (mutual or near) else Evidence.NONE

    def _misfits(self, before: Sighting, after: Sighting) -> tuple[float, float]:
        """The χ² of two sightings if they are of the target, and if of something that stands."""
        corrections = self._filter.corrections
        turned = corrections[after.target].rotation / corrections[after.observer].rotation
        distance = abs(after.line_of_sight)
        axis = after.line_of_sight / distance
        moved = (after.seen_at - before.seen_at) / axis
        driven = (after.claimed_at - before.claimed_at) * turned / axis
        slip = _ODOMETRY_ERROR * abs(after.scanner_at - before.scanner_at)
        swing = distance * math.hypot(
            slip, _ODOMETRY_ERROR * (after.observer_yaw - before.observer_yaw)
        )
        # The line of sight may have turned since, and with it the long axis of the first error.
        skew = before.range_error * (before.line_of_sight / axis).imag / abs(before.line_of_sight)
        along = before.range_error**2 + after.range_error**2 + slip**2
        across = before.lateral_error**2 + after.lateral_error**2 + swing**2 + skew**2
        slack, miss = (_HEADING_ERROR * abs(driven)) ** 2, moved - driven
        return (
            miss.real**2 / (along + slack) + miss.imag**2 / (across + slack),
            moved.real**2 / along + moved.imag**2 / across,
        )

    def _excess(self, sighting: Sighting) -> float:
        """How much longer its range is than the filter expects, which allows for any motion."""
        corrections = self._filter.corrections
        scanner = corrections[sighting.observer].point(sighting.scanner_at)
        expected = corrections[sighting.target].point(sighting.claimed_at) - scanner
        return abs(sighting.line_of_sight) - abs(expected)
