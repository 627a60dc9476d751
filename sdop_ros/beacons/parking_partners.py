"""Which distant robots a robot must hear in order to park: its leader, or those that it leads."""

import math

from sdop_ros.geometry import norm
from sdop_ros.motion import DriverSetup
from sdop_ros.motion.beacon import HALTED, Beacon
from sdop_ros.motion.parking.group import widest_group

# An earlier robot with the same goal has this long to take the lead.
_DEFER_FOR = 4.0  # s


class ParkingPartners:
    def __init__(self, setup: DriverSetup, rank: int) -> None:
        self.own: Beacon | None = None
        """This robot's latest beacon."""
        self._rank = rank
        self._width = widest_group(setup)
        self._followers: set[int] = set()
        self._deferring_since = self._earlier_heard_at = -math.inf

    def ranks(self, own: Beacon) -> set[int]:
        """The robots that depend on this one's beacons."""
        if own.leader == HALTED:
            return set(self._followers)
        return {own.leader, *own.plan.ranks, *self._followers} - {self._rank}

    def hear(self, now: float, rank: int, other: Beacon) -> bool:
        """Take a beacon, and return whether it bears on where this robot parks."""
        if other.leader == self._rank:
            self._followers.add(rank)
        else:
            self._followers.discard(rank)
        if (own := self.own) is None:
            return False
        if rank == own.leader or rank in own.plan.ranks or self._rank in other.plan.ranks:
            return True
        if own.leader != self._rank or other.leader == HALTED:
            return False
        if norm(other.goal - own.goal) > self._width:
            return False
        if min(rank, other.leader) < self._rank:
            if now - self._earlier_heard_at > 2.0 * _DEFER_FOR:
                self._deferring_since = now
            self._earlier_heard_at = now
        # An earlier robot will soon lead them all, and a plan for them here would be wasted.
        return now - self._deferring_since > _DEFER_FOR
