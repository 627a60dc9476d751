"""To whom a robot sends its beacon and how often, and which beacons it takes in.

A *near* robot is one that either of the two counts among its nearest. A *distant* one is told only
enough to keep track of this robot, unless the two park together. docs/motion.md gives the rates.
"""

import math
from collections.abc import Collection, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from sdop_ros.alignment.message import without_alignment
from sdop_ros.beacons.envelope import Envelope, unwrap, wrap
from sdop_ros.beacons.neighbourhood import SIGHTING_RANGE, Neighbourhood
from sdop_ros.beacons.parking_partners import ParkingPartners
from sdop_ros.geometry import Array
from sdop_ros.motion import Command, DriverSetup
from sdop_ros.motion.beacon import Beacon

# Seconds between beacons:
NEAR_EVERY = 0.1
NEAR_AT_REST_EVERY = PARTNER_EVERY = 0.3
DISTANT_EVERY, DISTANT_AT_REST_EVERY, AT_LEAST_EVERY = 1.0, 3.0, 5.0

_AT_REST_AFTER = 2.0  # s
_CALL_FOR = 1.0  # s
_REVIEW_EVERY = 0.25  # s
_REQUEST_LASTS = 3.0  # s
# A period ends on an interval only to within the jitter of a timer.
_EARLY = 0.02  # s


class Heard(NamedTuple):
    """A beacon for frame alignment and the driver."""

    sender: str
    time: float
    table: Array


class Changes(NamedTuple):
    """What one period's beacons mean for frame alignment and the driver."""

    heard: list[Heard]
    distant: list[str]
    """The robots that are no longer near, or were found not to be."""
    irrelevant: list[str]
    """The distant robots that this one does not park with either."""
    malformed: int


class BeaconExchange:
    def __init__(self, setup: DriverSetup) -> None:
        self._setup = setup
        self._names = list(setup.radii)
        self._ranks = {name: rank for rank, name in enumerate(self._names) if name != setup.name}
        self._rank = self._names.index(setup.name)
        self._neighbourhood = Neighbourhood(setup)
        self._partners = ParkingPartners(setup, self._rank)
        self._latest: dict[int, Heard] = {}
        self._unheard = set(self._ranks.values())
        self._requested_at: dict[int, float] = {}
        """When each robot that counts this one among its nearest last said so."""
        self._near: set[int] = set()
        self._parking_with: set[int] = set()
        self._sent_at: Array = np.full(len(self._names), -math.inf)
        self._uncertainty = 0.0
        self._began = self._moved_at = math.inf
        self._review_due = self._distant_due = -math.inf

    def see_command(self, now: float, command: Command) -> None:
        if command.angular or command.linear.any():
            self._moved_at = now

    def address(
        self, now: float, table: Array, uncertainty: float, in_range: Collection[str] | None
    ) -> dict[str, Array]:
        """What to send to whom in this period. `in_range` is None if the radio reaches everyone."""
        plain = without_alignment(table)
        own = self._partners.own = Beacon.from_table(plain, self._setup.dimension, len(self._names))
        if own is None:
            return {}
        if now < self._began:
            self._began = self._moved_at = now
        self._uncertainty, at_rest = uncertainty, now - self._moved_at > _AT_REST_AFTER
        partners = self._partners.ranks()
        near = self._near | self._unheard if now - self._began < _CALL_FOR else self._near

        @cache
        def contents(whole: bool, plan: bool, landmarks: bool, *requests: bool) -> Array:
            parts = own.trimmed(plan=plan, landmarks=landmarks).to_table()
            rows = np.concatenate([parts, table[len(plain) :]]) if whole else parts
            return wrap(Envelope(uncertainty, at_rest, *requests), rows)

        addressed, leads = {}, own.leader == self._rank
        for rank in self._due(now, near, partners, at_rest, in_range):
            whole = rank in near
            # Any earlier robot near by may be about to take the lead.
            may_lead = rank == own.leader or (whole and leads and rank < self._rank)
            addressed[self._names[rank]] = contents(
                whole,
                whole or rank in partners,
                may_lead and bool(len(own.landmarks)),
                rank in self._neighbourhood.nearest,
                rank in self._unheard,
            )
            self._sent_at[rank] = now
        return addressed

    def hear(self, now: float, tables: Mapping[str, Array]) -> Changes:
        """Take one period's beacons. One without an envelope passes as it is."""
        heard, arrived, malformed = [], [], 0
        was_near, was_relevant = self._near, self._near | self._parking_with
        for sender, table in tables.items():
            rank, (envelope, table) = self._ranks.get(sender), unwrap(table)
            if rank is None or envelope is None:
                heard.append(Heard(sender, now, table))
                continue
            is_new = rank in self._unheard
            if self._note(now, rank, envelope, table):
                arrived.append(rank)
                if is_new:
                    was_near, was_relevant = was_near | {rank}, was_relevant | {rank}
            else:
                malformed += 1
        if now >= self._review_due:
            self._review(now)
        relevant = self._near | self._parking_with
        # A robot that has just become near may have died since it was last heard.
        for rank in sorted(relevant.intersection(arrived) | (self._near - was_relevant)):
            latest = self._latest[rank]
            plain = latest._replace(table=without_alignment(latest.table))
            heard.append(latest if rank in self._near else plain)
        names = self._names
        distant = [names[rank] for rank in was_near - self._near]
        return Changes(heard, distant, [names[rank] for rank in was_relevant - relevant], malformed)

    def distant_bodies(self, now: float) -> tuple[Array, Array] | None:
        """Discs, in the fleet's frame, that hold the distant robots that a scan may show."""
        if len(self._near) == len(self._latest):
            return None
        in_sight = self._neighbourhood.distances < 2.0 * SIGHTING_RANGE
        in_sight[list(self._near)] = False
        return self._neighbourhood.discs(now, np.flatnonzero(in_sight))

    @property
    def avoidance_range(self) -> float:
        return self._neighbourhood.avoidance_range

    def _note(self, now: float, rank: int, envelope: Envelope, table: Array) -> bool:
        beacon = Beacon.from_table(
            without_alignment(table), self._setup.dimension, len(self._names)
        )
        if beacon is None:
            return False
        if rank not in self._near and (envelope.near or not self._neighbourhood.is_placed(rank)):
            self._review_due = -math.inf
        self._neighbourhood.hear(now, rank, beacon.position, beacon.velocity, envelope)
        self._latest[rank] = Heard(self._names[rank], now, table)
        self._unheard.discard(rank)
        if envelope.near:
            self._requested_at[rank] = now
        else:
            self._requested_at.pop(rank, None)
        if envelope.unheard and now - self._sent_at[rank] > PARTNER_EVERY:
            self._sent_at[rank] = self._distant_due = -math.inf
        if self._partners.hear(now, rank, beacon):
            self._parking_with.add(rank)
        else:
            self._parking_with.discard(rank)
        return True

    def _review(self, now: float) -> None:
        self._review_due = now + _REVIEW_EVERY - _EARLY
        if (own := self._partners.own) is None:
            self._near = set(self._latest)
            return
        self._neighbourhood.review(now, own.position, self._uncertainty)
        requests = (rank for rank, at in self._requested_at.items() if now - at < _REQUEST_LASTS)
        self._near = self._neighbourhood.nearest.union(requests)

    def _due(
        self,
        now: float,
        near: set[int],
        partners: set[int],
        at_rest: bool,
        in_range: Collection[str] | None,
    ) -> list[int]:
        waited, resting = now + _EARLY - self._sent_at, self._neighbourhood.at_rest
        due = {rank for rank in partners if waited[rank] >= PARTNER_EVERY}
        for rank in near:
            if waited[rank] >= (NEAR_AT_REST_EVERY if at_rest and resting[rank] else NEAR_EVERY):
                due.add(rank)
        if now >= self._distant_due:
            self._distant_due = now + _REVIEW_EVERY - _EARLY
            due.update(np.flatnonzero(waited >= self._distant_intervals(at_rest)).tolist())
            due.discard(self._rank)
            if in_range is not None:
                self._forget_out_of_range(now, in_range)
        return sorted(r for r in due if in_range is None or self._names[r] in in_range)

    def _distant_intervals(self, at_rest: bool) -> Array:
        """Half the time in which two such robots could come into sight of each other."""
        distances = np.nan_to_num(self._neighbourhood.distances, posinf=0.0)
        half_the_time = (distances - SIGHTING_RANGE) / (4.0 * self._setup.base.max_speed)
        shortest = DISTANT_AT_REST_EVERY if at_rest else DISTANT_EVERY
        intervals: Array = np.minimum(np.maximum(half_the_time, shortest), AT_LEAST_EVERY)
        return intervals

    def _forget_out_of_range(self, now: float, in_range: Collection[str]) -> None:
        """A robot that is out of range is not where it was last heard, or will not long be."""
        silent = now - self._neighbourhood.heard_at > DISTANT_EVERY
        silent[[self._ranks[name] for name in in_range if name in self._ranks]] = False
        self._neighbourhood.forget(np.flatnonzero(silent))
