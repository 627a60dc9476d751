"""To whom a robot sends its beacon and how often, and which beacons it takes in.

A robot asks those *near* it for their whole beacon at the full rate. Of a *distant* one it hears
only enough to keep track of it, unless the two park together. docs/motion.md gives the rates.
"""

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from sdop_ros.alignment.message import without_alignment
from sdop_ros.beacons.envelope import Envelope, unwrap, wrap
from sdop_ros.beacons.neighbourhood import SIGHTING_RANGE, Neighbourhood
from sdop_ros.beacons.parking_partners import ParkingPartners
from sdop_ros.beacons.schedule import AT_LEAST_EVERY, Schedule
from sdop_ros.geometry import Array
from sdop_ros.motion import Command, DriverSetup
from sdop_ros.motion.beacon import Beacon
from sdop_ros.motion.driver import Discs

_REVIEW_EVERY = 0.23  # s, so as to fall on every fifth period at 20 Hz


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


class _Parts(NamedTuple):
    """Those of a beacon that go to a listener."""

    plan: bool
    landmarks: bool
    alignment: bool


class BeaconExchange:
    def __init__(self, setup: DriverSetup) -> None:
        self.margins: Mapping[str, float] = {}
        """How far each silent robot may have driven on, if its last beacon was a distant one's."""
        self._setup = setup
        self._names = list(setup.radii)
        self._ranks = {name: rank for rank, name in enumerate(self._names) if name != setup.name}
        self._rank = self._names.index(setup.name)
        self._neighbourhood = Neighbourhood(setup)
        self._partners = ParkingPartners(setup, self._rank)
        self._latest: dict[int, Heard] = {}
        self._unheard = set(self._ranks.values())
        self._near: set[int] = set()
        self._heard_often: set[int] = set()
        """The robots that were near or partners when their last beacon came."""
        self._parking_with: set[int] = set()
        self._schedule = Schedule(self._neighbourhood, self._rank, setup.base.max_speed)
        self._in_range: Collection[str] | None = None
        self._uncertainty = 0.0
        self._review_due = -math.inf

    def see_command(self, now: float, command: Command) -> None:
        if command.angular or command.linear.any():
            self._schedule.see_motion(now)

    def address(
        self, now: float, table: Array, uncertainty: float, in_range: Collection[str] | None
    ) -> dict[str, Array]:
        """What to send to whom in this period. `in_range` is None if the radio reaches everyone."""
        self._uncertainty, self._in_range = uncertainty, in_range
        if (own := self._read(table)) is None:
            return {}
        self._partners.own, partners = own, self._partners.ranks(own)
        at_full_rate = self._schedule.at_full_rate(now, self._near, self._unheard)
        self._schedule.see_own(now, own)
        overdue = self._schedule.overdue(now, self._near | partners)
        at_rest, leads = self._schedule.is_at_rest(now), own.leader == self._rank
        addressed: dict[str, Array] = {}
        made: dict[tuple[Envelope, _Parts], Array] = {}
        for rank in self._schedule.take_due(now, at_full_rate, partners, overdue):
            if in_range is not None and self._names[rank] not in in_range:
                continue
            whole = rank in at_full_rate
            # Any earlier robot near by may be about to take the lead.
            may_lead = rank == own.leader or (whole and leads and rank < self._rank)
            parts = _Parts(
                plan=(whole or rank in partners) and bool(own.plan.ranks),
                landmarks=may_lead and bool(len(own.landmarks)),
                alignment=whole,
            )
            envelope = Envelope(
                uncertainty, at_rest, rank in self._near, rank in overdue or rank in self._unheard
            )
            if (envelope, parts) not in made:
                made[envelope, parts] = wrap(envelope, _trimmed(table, own, parts))
            addressed[self._names[rank]] = made[envelope, parts]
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
        self._heard_often.difference_update(arrived)
        self._heard_often.update(relevant.intersection(arrived))
        # A robot that has just become near may have died since it was last heard.
        for rank in sorted(relevant.intersection(arrived) | (self._near - was_relevant)):
            sender, time, table = self._latest[rank]
            heard.append(
                Heard(sender, time, table if rank in self._near else without_alignment(table))
            )
        names = self._names
        distant = [names[rank] for rank in was_near - self._near]
        return Changes(heard, distant, [names[rank] for rank in was_relevant - relevant], malformed)

    def distant_bodies(self, now: float) -> Discs | None:
        """Discs, in the fleet's frame, that hold the distant robots that a scan may show."""
        if len(self._near) == len(self._latest):
            return None
        in_sight = self._neighbourhood.distances < 2.0 * SIGHTING_RANGE
        in_sight[list(self._near)] = False
        return self._neighbourhood.discs(now, np.flatnonzero(in_sight))

    def _note(self, now: float, rank: int, envelope: Envelope, table: Array) -> bool:
        if (beacon := self._read(table)) is None:
            return False
        if not self._neighbourhood.is_placed(rank):
            self._review_due = -math.inf
        self._neighbourhood.hear(now, rank, beacon.position, beacon.velocity, envelope)
        self._latest[rank] = Heard(self._names[rank], now, table)
        self._unheard.discard(rank)
        self._schedule.hear(now, rank, envelope)
        if self._partners.hear(now, rank, beacon):
            self._parking_with.add(rank)
        else:
            self._parking_with.discard(rank)
        return True

    def _read(self, table: Array) -> Beacon | None:
        return Beacon.from_table(without_alignment(table), self._setup.dimension, len(self._names))

    def _review(self, now: float) -> None:
        self._review_due = now + _REVIEW_EVERY
        if (own := self._partners.own) is None:
            self._near = set(self._latest)
            return
        if self._in_range is not None:
            in_range = np.zeros(len(self._names), dtype=bool)
            in_range[[self._ranks[name] for name in self._in_range if name in self._ranks]] = True
            self._neighbourhood.see_range(now, in_range)
        self._near = self._neighbourhood.review(now, own.position, self._uncertainty, self._near)
        heard_at, unsure = self._neighbourhood.heard_at, self._near - self._heard_often
        self.margins = {
            self._names[rank]: self._neighbourhood.speed(rank) * AT_LEAST_EVERY
            for rank in unsure
            if now - heard_at[rank] > AT_LEAST_EVERY
        }


def _trimmed(table: Array, beacon: Beacon, parts: _Parts) -> Array:
    plain = without_alignment(table)
    if parts[:2] == (bool(beacon.plan.ranks), bool(len(beacon.landmarks))):
        return table if parts.alignment else plain
    rows = beacon.trimmed(plan=parts.plan, landmarks=parts.landmarks).to_table()
    return np.concatenate([rows, table[len(plain) :]]) if parts.alignment else rows
