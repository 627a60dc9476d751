"""What a robot knows of the other robots with a body."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sdop_ros.geometry import Array
from sdop_ros.motion.beacon import HALTED, Beacon
from sdop_ros.motion.driver import DriverSetup

_PATIENCE = 3.0  # s
_PATIENCE_PERIODS = 12
# A robot that falls silent is stopped by its own guard or its watchdog within this time.
_COASTING = 0.75  # s
_TRANSPORT = 0.05  # s that a beacon may take, beyond the known delay


class RobotStates(NamedTuple):
    """The other robots as last heard, one row each."""

    ranks: list[int]
    positions: Array
    velocities: Array
    radii: Array
    margins: Array
    """How much further to keep from each, because its position is uncertain."""
    ages: Array
    """For how long each may have been moving since."""


class OtherRobots:
    """A robot that is halted or silent loses its place, but stays in the way where it last was."""

    def __init__(self, setup: DriverSetup) -> None:
        self.names = list(setup.radii)
        self.rank = self.names.index(setup.name)
        self.beacons: dict[int, Beacon] = {}
        self.margins: Mapping[str, float] = {}
        self._setup = setup
        self._ranks = {name: rank for rank, name in enumerate(self.names) if name != setup.name}
        self._radii = np.array(list(setup.radii.values()))
        self._patience = max(_PATIENCE, _PATIENCE_PERIODS * setup.period)
        self._distant: set[int] = set()
        self._heard_at: dict[int, float] = {}
        self._driving: dict[int, tuple[float, Beacon]] = {}

    def hear(self, now: float, sender: str, table: Array) -> bool:
        rank = self._ranks.get(sender)
        beacon = Beacon.from_table(table, self._setup.dimension, len(self.names))
        if rank is None or beacon is None:
            return False
        self.beacons[rank], self._heard_at[rank] = beacon, now
        self._distant.discard(rank)
        if beacon.leader != HALTED:
            self._driving[rank] = now, beacon
        return True

    def resume(self, now: float, *, since: float) -> None:
        """After a pause of the whole fleet, give the others time to say that they drive again."""
        were_driving = self.driving(since).items()
        self._driving = {r: (now, last) for r, last in were_driving if not self.is_silent(now, r)}

    def forget(self, rank: int) -> None:
        for known in (self.beacons, self._heard_at, self._driving):
            known.pop(rank, None)

    def set_aside(self, name: str) -> None:
        """Forget a robot that is too far off to matter, without counting it as missing."""
        self.forget(self._ranks[name])
        self._distant.add(self._ranks[name])

    def is_silent(self, now: float, rank: int) -> bool:
        return now - self._heard_at.get(rank, -math.inf) > self._patience

    def missing(self, now: float) -> list[str]:
        expected = ((name, r) for name, r in self._ranks.items() if r not in self._distant)
        return [name for name, rank in expected if self.is_silent(now, rank)]

    def driving(self, now: float) -> dict[int, Beacon]:
        """The latest word that each gave while driving. It outlasts a short halt or a restart."""
        oldest = now - self._patience
        return {rank: beacon for rank, (at, beacon) in self._driving.items() if at >= oldest}

    def states(self, now: float) -> RobotStates:
        ranks, shape = list(self.beacons), (len(self.beacons), self._setup.dimension)
        longest = _COASTING + self._setup.period
        silences = [min(now - self._heard_at[rank], longest) for rank in ranks]
        return RobotStates(
            ranks,
            np.array([beacon.position for beacon in self.beacons.values()]).reshape(shape),
            np.array([beacon.velocity for beacon in self.beacons.values()]).reshape(shape),
            self._radii[ranks],
            np.array([self.margins.get(self.names[rank], 0.0) for rank in ranks]),
            np.array(silences) + self._setup.delay + _TRANSPORT,
        )
