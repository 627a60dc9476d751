"""When each other robot is due to be sent a beacon."""

import math
from collections.abc import Collection

import numpy as np

from sdop_ros.beacons.envelope import Envelope
from sdop_ros.beacons.neighbourhood import SIGHTING_RANGE, Neighbourhood
from sdop_ros.geometry import Array
from sdop_ros.motion.beacon import Beacon

# Seconds between beacons:
ADJACENT_EVERY, NEAR_EVERY = 0.1, 0.2
NEAR_AT_REST_EVERY = PARTNER_EVERY = 0.3
DISTANT_EVERY = 1.0
DISTANT_AT_REST_EVERY = AT_LEAST_EVERY = 3.0
# A fast robot tells the distant ones at least this often.
_DISTANT_EVERY_TRAVEL = 0.5  # m
# A robot that should have been heard is asked, until it seems dead. Loss then costs no slot.
_OVERDUE_AFTER, _OVERDUE_UNTIL = 0.8, 4.0  # s

_AT_REST_AFTER = 2.0  # s
_NEWS = 0.015  # m
_CALL_FOR = 1.0  # s
_REQUEST_LASTS = 3.0  # s
_CHECK_DISTANT_EVERY = 0.25  # s
# A period ends on an interval only to within the jitter of a timer.
_EARLY = 0.02  # s


class Schedule:
    def __init__(self, neighbourhood: Neighbourhood, rank: int, top_speed: float) -> None:
        self._neighbourhood = neighbourhood
        self._rank = rank
        self._top_speed = top_speed
        self._sent_at: Array = np.full(len(neighbourhood.distances), -math.inf)
        self._requested_at: dict[int, float] = {}
        self._missed_at: dict[int, float] = {}
        """When each robot that misses this one's beacons last said so."""
        self._began = self._moved_at = math.inf
        self._distant_due = -math.inf
        self._places: Array = np.empty(0)

    def see_motion(self, now: float) -> None:
        self._moved_at = now

    def see_own(self, now: float, beacon: Beacon) -> None:
        """A goal or a plan that moves is as urgent as a robot that does."""
        places = np.vstack([beacon.goal, beacon.plan.slots])
        if places.shape != self._places.shape or np.abs(places - self._places).max() > _NEWS:
            self._places, self._moved_at = places, max(self._moved_at, now - _AT_REST_AFTER / 2.0)

    def is_at_rest(self, now: float) -> bool:
        return now - self._moved_at > _AT_REST_AFTER

    def hear(self, now: float, rank: int, envelope: Envelope) -> None:
        if envelope.near:
            self._requested_at[rank] = now
        else:
            self._requested_at.pop(rank, None)
        if envelope.unheard:
            self._missed_at[rank] = now
        else:
            self._missed_at.pop(rank, None)
        if envelope.unheard and now - self._sent_at[rank] > PARTNER_EVERY:
            self._sent_at[rank] = self._distant_due = -math.inf

    def at_full_rate(self, now: float, near: set[int], unheard: set[int]) -> set[int]:
        """The near robots, those that ask, and at first all that have not been heard."""
        if now < self._began:
            self._began = self._moved_at = now
        asking = (rank for rank, at in self._requested_at.items() if now - at < _REQUEST_LASTS)
        return near.union(asking, unheard if now - self._began < _CALL_FOR else ())

    def overdue(self, now: float, expected: Collection[int]) -> set[int]:
        silences = now - self._neighbourhood.heard_at
        return {rank for rank in expected if _OVERDUE_AFTER < silences[rank] < _OVERDUE_UNTIL}

    def take_due(
        self,
        now: float,
        at_full_rate: Collection[int],
        partners: Collection[int],
        overdue: set[int],
    ) -> list[int]:
        """The robots to send to in this period, which then count as served."""
        waited, at_rest = now + _EARLY - self._sent_at, self.is_at_rest(now)
        due = {rank for rank in partners if waited[rank] >= PARTNER_EVERY}
        asking = (rank for rank, at in self._missed_at.items() if now - at < _CALL_FOR)
        hurried = overdue.union(rank for rank in asking if rank in at_full_rate or rank in partners)
        due.update(rank for rank in hurried if waited[rank] >= ADJACENT_EVERY)
        # No robot drives off before it has heard the others.
        starting = now - self._began < _CALL_FOR / 2.0
        for rank in at_full_rate:
            if starting or waited[rank] >= self._near_interval(rank, at_rest):
                due.add(rank)
        if now + _EARLY >= self._distant_due:
            self._distant_due = now + _CHECK_DISTANT_EVERY
            due.update(np.flatnonzero(waited >= self._distant_intervals(at_rest)).tolist())
        ranks = sorted(due - {self._rank})
        if ranks:
            self._sent_at[ranks] = now
        return ranks

    def _near_interval(self, rank: int, at_rest: bool) -> float:
        if at_rest and self._neighbourhood.at_rest[rank]:
            return NEAR_AT_REST_EVERY
        return ADJACENT_EVERY if rank in self._neighbourhood.adjacent else NEAR_EVERY

    def _distant_intervals(self, at_rest: bool) -> Array:
        """Half the time in which two such robots could come into sight of each other."""
        distances = self._neighbourhood.distances
        beyond = np.where(distances < math.inf, distances - SIGHTING_RANGE, 0.0)
        driving = min(DISTANT_EVERY, _DISTANT_EVERY_TRAVEL / self._top_speed)
        shortest = DISTANT_AT_REST_EVERY if at_rest else driving
        intervals: Array = (beyond / (4.0 * self._top_speed)).clip(shortest, AT_LEAST_EVERY)
        return intervals
