"""Agreeing on who parks where.

Robots whose goals are close together form a party. Its first robot in the scenario's order lays
out the slots around the mean of their goals and hands them out, so no two can disagree. Nothing
is negotiated: a robot follows the first plan that names it, and otherwise makes its own.
"""

import math
from collections.abc import Callable, Mapping

import numpy as np

from sdop_ros.geometry import Array, norm
from sdop_ros.motion.beacon import HALTED, Beacon, Plan
from sdop_ros.motion.car_park import CarPark, spacing_for
from sdop_ros.motion.driver import DriverSetup
from sdop_ros.motion.floor import Clutter
from sdop_ros.motion.usher import Usher

_LEAVING = 1.5  # times the distance between goals at which a robot joins
_REVIEW_EVERY = 1.0  # s


class Party:
    def __init__(self, setup: DriverSetup, rank: int) -> None:
        self.leader = rank
        self.displaced = False
        self.plan = self._no_plan = Plan((), np.empty((0, setup.dimension)))
        """What this robot tells its party, if it leads one."""
        self._setup = setup
        self._rank = rank
        self._radii = list(setup.radii.values())
        self._spacing = spacing_for(self._radii, setup.clearance)
        self._car_park = CarPark(setup, [setup.base.radius])
        self._usher = Usher(1, self._car_park.spacing)
        self._reviewed_at = -math.inf

    def slot(
        self,
        now: float,
        own: Beacon,
        driving: Mapping[int, Beacon],
        clutter: Callable[[Array], Clutter],
    ) -> Array:
        """Where this robot is to park. `clutter` makes the obstacles from the landmarks."""
        for rank in sorted(driving):
            plan = driving[rank].plan
            if rank < self._rank and self._rank in plan.ranks:
                self.leader, self.plan = rank, self._no_plan
                break
        else:
            self.leader = self._rank
            plan = self.plan = self._lead(now, self._members(own, driving), clutter)
        self.displaced = plan.displaced
        slot: Array = plan.slots[plan.ranks.index(self._rank)]
        return slot

    def width(self, count: int) -> float:
        """About how wide so many robots park. Goals further apart need no common plan."""
        return self._spacing * (0.5 + math.pow(count, 1.0 / min(self._setup.dimension, 3)))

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

    def _lead(
        self, now: float, members: Mapping[int, Beacon], clutter: Callable[[Array], Clutter]
    ) -> Plan:
        ranks = tuple(members)
        positions = np.array([member.position for member in members.values()])
        center = np.array([member.goal for member in members.values()]).sum(axis=0) / len(ranks)
        if ranks != self.plan.ranks:
            self._car_park = CarPark(self._setup, [self._radii[rank] for rank in ranks])
            self._usher, self._reviewed_at = Usher(len(ranks), self._car_park.spacing), -math.inf
        if now - self._reviewed_at >= _REVIEW_EVERY:
            landmarks = np.concatenate([member.landmarks for member in members.values()])
            before = self._car_park.slots
            detours = self._car_park.review(center, clutter(landmarks), positions)
            if self._car_park.slots is not before:
                self._usher = Usher(len(ranks), self._car_park.spacing)
            self._usher.review(detours, [member.jammed for member in members.values()])
            self._reviewed_at = now
        slots = center + self._car_park.slots
        return Plan(ranks, slots[self._usher.assign(positions, slots)], self._car_park.displaced)
