"""Telling a first sighting of a robot from that of a table's leg, before it is believed."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sdop_ros.alignment.message import Sighting

_SIGMAS = 3.0
_RECENT = 0.7  # s
_REPLIES = 2
# Turrets are off their bases' centres, and robots move between two scans.
_RANGE_SLACK = 0.06  # m
_TELLING_MOVE = 0.12  # m
_HEADING_SLACK = 0.5  # of the way driven
# This near, and this often, it is believed of two robots that both stand still.
_NEAR, _PERSISTENT = 1.2, 10  # m, scans


class _Run(NamedTuple):
    """Tentative sightings of one robot by another, that all seem to be of one thing."""

    first: Sighting
    last: Sighting
    time: float
    length: int = 1
    range_gap: float = 0.0
    """The sum, over `replies` scans, of its range less that which the target gave in return."""
    replies: int = 0


class Confirmation:
    """A sighting is believed once its target has seen the observer at the same range, which no
    error of frames can change, or once the thing that was seen has moved as the target has.
    """

    def __init__(self) -> None:
        self._runs: dict[tuple[int, int], _Run] = {}

    def confirmed(self, now: float, sightings: Iterable[Sighting]) -> Iterator[Sighting]:
        for sighting in sightings:
            pair = sighting.observer, sighting.target
            run = self._runs[pair] = self._extended(now, self._runs.get(pair), sighting)
            if not sighting.tentative or _is_mutual(run) or _follows_target(run):
                yield sighting

    def _extended(self, now: float, run: _Run | None, sighting: Sighting) -> _Run:
        if not sighting.tentative:
            return _Run(sighting, sighting, now)
        if run and now - run.time <= _RECENT and _alike(run.last, sighting):
            run = run._replace(last=sighting, time=now, length=run.length + 1)
        else:
            run = _Run(sighting, sighting, now)
        reply = self._runs.get((sighting.target, sighting.observer))
        if reply is None or now - reply.time > _RECENT:
            return run
        gap = abs(sighting.line_of_sight) - abs(reply.last.line_of_sight)
        return run._replace(range_gap=run.range_gap + gap, replies=run.replies + 1)


def _slack(a: Sighting, b: Sighting) -> float:
    return _SIGMAS * math.hypot(a.range_error, a.lateral_error, b.range_error, b.lateral_error)


def _is_mutual(run: _Run) -> bool:
    if run.replies < _REPLIES:
        return False
    error = run.last.range_error * math.sqrt(2.0 / run.replies)
    return abs(run.range_gap) / run.replies < _RANGE_SLACK + (_SIGMAS - 1.0) * error


def _alike(a: Sighting, b: Sighting) -> bool:
    driven = b.claimed_at - a.claimed_at
    return abs(b.seen_at - a.seen_at - driven) < _slack(a, b) + _HEADING_SLACK * abs(driven)


def _follows_target(run: _Run) -> bool:
    first, last = run.first, run.last
    driven = abs(last.claimed_at - first.claimed_at)
    if driven < _TELLING_MOVE:
        return run.length >= _PERSISTENT and abs(last.line_of_sight) < _NEAR
    moved = abs(last.seen_at - first.seen_at)
    return min(driven, moved) > _TELLING_MOVE + _slack(first, last) and _alike(first, last)
