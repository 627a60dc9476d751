"""Agreeing on who parks where.

Robots whose goals are close together form a group. Its first robot in the scenario's order lays
out the slots around the mean of their goals, or around the best place if there is no room, and
hands them out, so no two can disagree. Nothing is negotiated: a robot follows the first plan that
names it, and otherwise makes its own.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from sdop_ros.geometry import Array, norm
from sdop_ros.motion.beacon import HALTED, Beacon, Plan
from sdop_ros.motion.driver import DriverSetup
from sdop_ros.motion.parking.slot_assignment import SlotAssignment
from sdop_ros.motion.parking.slot_layout import SlotLayout, are_taken, spacing_for
from sdop_ros.motion.planning.occupancy_grid import Obstacles

_LEAVING = 1.5  # times the distance between goals at which a robot joins
_REVIEW_EVERY = 1.0  # s
_ANOTHER_PLACE = 0.3  # m
_AT_SLOT = 0.04  # m
_MARGIN_SLACK = 0.02  # m


class Surroundings(NamedTuple):
    """What a leader asks of its maps."""

    meeting_place: Callable[[Array, Mapping[int, Beacon]], Array | None]
    """Given the mean goal and the members, the place to meet at instead, if any."""
    obstacles: Callable[[Array, Array], Obstacles]
    """Given a place and the members' landmarks, the obstacles round it."""


def widest_group(setup: DriverSetup) -> float:
    """How far apart the goals of two robots in one group can be."""
    return _LEAVING * ParkingGroup(setup, 0).width(len(setup.radii))


class ParkingGroup:
    def __init__(self, setup: DriverSetup, rank: int) -> None:
        self.leader = rank
        self.displaced = False
        self.plan = self._no_plan = Plan((), np.empty((0, setup.dimension)))
        """What this robot tells its group, if it leads one."""
        self._followed = self._no_plan
        self.wanted_margin = 0.0
        """How much further apart than usual the slots should be."""
        self._margin = self._last_wanted_margin = 0.0
        self._setup = setup
        self._rank = rank
        self._radii = list(setup.radii.values())
        self._spacing = spacing_for(self._radii, setup.clearance)
        self._layout = SlotLayout(setup, [setup.base.radius])
        self._assignment = SlotAssignment(1, self._layout.spacing)
        self._parking: tuple[int, ...] = ()
        self._laid_out_at: Array | None = None
        self._reviewed_at = -math.inf

    def slot(
        self,
        now: float,
        own: Beacon,
        driving: Mapping[int, Beacon],
        surroundings: Surroundings,
    ) -> Array:
        """Where this robot is to park."""
        for rank in sorted(driving):
            plan = driving[rank].plan
            if rank < self._rank and self._rank in plan.ranks:
                self.leader, self.plan = rank, self._no_plan
                break
        else:
            if self.leader != self._rank:
                self._parking = ()
            self.leader = self._rank
            plan = self.plan = self._lead(now, self._members(own, driving), surroundings)
        self.displaced, self._followed = plan.displaced, plan
        slot: Array = plan.slots[plan.ranks.index(self._rank)]
        return slot

    @property
    def displaced_to(self) -> Array | None:
        """The mean of the slots, if that is not the mean of the goals."""
        return self._followed.slots.mean(axis=0) if self.displaced else None

    @property
    def displaced_ranks(self) -> tuple[int, ...]:
        return self._followed.ranks if self.displaced else ()

    def has_gathered(self, members: Mapping[int, Beacon]) -> bool:
        """Whether each slot of this robot's own plan has one of the `members` in it."""
        positions = np.array([member.position for member in members.values()])
        return len(self.plan.slots) == len(positions) and bool(
            are_taken(self.plan.slots, positions).all()
        )

    def mean_miss(self, own: Array, driving: Mapping[int, Beacon]) -> float:
        """From the mean of the robots that are about at their slots to that of their slots."""
        plan = self._followed
        rows = [row for row, rank in enumerate(plan.ranks) if rank == self._rank or rank in driving]
        ranks = (plan.ranks[row] for row in rows)
        misses = plan.slots[rows] - [own if r == self._rank else driving[r].position for r in ranks]
        misses = misses[np.einsum("ij,ij->i", misses, misses) < _AT_SLOT**2]
        return norm(misses.sum(axis=0)) / max(len(misses), 1)

    def width(self, count: int) -> float:
        """About how wide so many robots park. Goals further apart need no common plan."""
        return self._spacing * (0.5 + math.pow(count, 1.0 / min(self._setup.dimension, 3)))

    def _review_margin(self) -> bool:
        """Take a new margin, if two reviews in a row have wanted one, and return whether so."""
        wanted = self._last_wanted_margin, self.wanted_margin
        self._last_wanted_margin = self.wanted_margin
        if min(wanted) <= self._margin + _MARGIN_SLACK and max(wanted) >= self._margin / 2.0:
            return False
        self._margin = max(wanted)
        self._spacing = spacing_for(self._radii, self._setup.clearance + self._margin)
        return True

    def _members(self, own: Beacon, driving: Mapping[int, Beacon]) -> dict[int, Beacon]:
        """The most robots without an earlier leader whose goals lie within their width."""
        free = sorted(
            (norm(other.goal - own.goal) / (_LEAVING if rank in self.plan.ranks else 1.0), rank)
            for rank, other in driving.items()
            if rank > self._rank and not HALTED < other.leader < self._rank
        )
        while free and free[-1][0] > self.width(1 + len(free)):
            free.pop()
        return {self._rank: own, **{rank: driving[rank] for rank in sorted(r for _, r in free)}}

    def _lead(self, now: float, members: Mapping[int, Beacon], surroundings: Surroundings) -> Plan:
        """A robot that is shut out is sent to the middle, and gets a slot once it finds a way."""
        goal = np.array([member.goal for member in members.values()]).sum(axis=0) / len(members)
        place = surroundings.meeting_place(goal, members)
        center = goal if place is None else place
        parking = {rank: m for rank, m in members.items() if not m.shut_out} or members
        ranks, waiting = tuple(parking), tuple(rank for rank in members if rank not in parking)
        positions = np.array([member.position for member in parking.values()])
        due = now - self._reviewed_at >= _REVIEW_EVERY
        last = self._laid_out_at
        moved = place is not last and (
            place is None or last is None or norm(place - last) > _ANOTHER_PLACE
        )
        if (due and self._review_margin()) or ranks != self._parking or moved:
            self._layout = SlotLayout(
                self._setup,
                [self._radii[rank] for rank in ranks],
                self._margin,
                exact=place is None,
            )
            self._assignment = SlotAssignment(len(ranks), self._layout.spacing)
            self._parking, self._reviewed_at = ranks, -math.inf
        if now - self._reviewed_at >= _REVIEW_EVERY:
            landmarks = np.concatenate([member.landmarks for member in parking.values()])
            before, obstacles = self._layout.slots, surroundings.obstacles(center, landmarks)
            detours = self._layout.review(center, obstacles, positions)
            if self._layout.slots is not before:
                self._assignment = SlotAssignment(len(ranks), self._layout.spacing)
            self._assignment.review(detours, [member.stuck for member in parking.values()])
            self._reviewed_at, self._laid_out_at = now, place
        slots = center + self._layout.slots
        slots = slots[self._assignment.assign(positions, slots)]
        if waiting:
            slots = np.vstack([slots, np.tile(center, (len(waiting), 1))])
        return Plan(ranks + waiting, slots, self._layout.displaced or place is not None)
