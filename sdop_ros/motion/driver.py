"""What takes a robot to the meeting point."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from types import MappingProxyType
from typing import NamedTuple, TypeAlias

import numpy as np

from sdop_ros.diagnosis import Diagnosis
from sdop_ros.geometry import Array, Ball, Pose
from sdop_ros.laser import RangeModel, Sweep
from sdop_ros.maps import OccupancyMap
from sdop_ros.motion.base import Base, Command

MeanCost: TypeAlias = Callable[[Array], Array | None]
"""The mean squared distance to the regions from each of some points, or None if it is unknown."""


def unknown_cost(points: Array) -> None:
    return None


class Place(str, Enum):
    """How a robot stands with respect to its place at the meeting point."""

    AWAY = "away"
    PARKED = "parked"
    DISPLACED = "displaced"
    """Parked as near as an obstacle allows."""
    BLOCKED = "blocked"
    """Unable to get through."""


IN_PLACE = (Place.PARKED, Place.DISPLACED)
"""A robot in either has arrived."""


class Discs(NamedTuple):
    centers: Array
    radii: Array

    def moved(self, by: Pose) -> "Discs":
        return Discs(by.transform(self.centers), self.radii)


class Allowances(NamedTuple):
    """What a driver allows for because poses are uncertain. All are in metres."""

    margins: Mapping[str, float] = MappingProxyType({})
    """How much further to keep from each robot."""
    parking_margin: float = 0.0
    """How much further apart to lay out the slots."""
    wander: float = 0.0
    """How far the robot's own pose may stray in the course of a short move."""


@dataclass(frozen=True, kw_only=True)
class DriverSetup:
    name: str
    base: Base
    dimension: int
    period: float
    """Seconds between commands."""
    tolerance: float
    """How near the meeting point the fleet must come."""
    clearance: float
    """The gap to keep between the body and anything else."""
    delay: float
    """How old a beacon is known to be when it arrives."""
    radii: Mapping[str, float]
    """The radius of every robot in the fleet that has a body, in the scenario's order."""
    map: OccupancyMap | None = None
    """The building's map, if the robot knows it."""
    look_at: Ball | None = None
    """A search area to go and see before anything else."""
    radio_range: float = math.inf
    """How far beacons reach."""


class Driver(ABC):
    """Turns a goal into commands. Every `now` is on the robot's own clock.

    A beacon is a table of numbers that robots with a body send to each other for safety,
    whatever the protocol's links are doing. It never reaches the protocol.
    """

    def __init__(self, setup: DriverSetup) -> None:
        self.setup = setup
        self.place = Place.AWAY
        self.allowances = Allowances()
        self.distant_bodies: Discs | None = None
        """What holds the robots that are too far off to avoid. They are no fixed obstacles."""
        self.speed_limit = math.inf
        """A top speed below the base's own, which may be changed at any time."""
        self.frame = Pose(np.zeros(2))
        """Where the frame of the poses lies in the fleet's, which `map` and `look_at` are in."""
        self.mean_cost: MeanCost = unknown_cost
        """In the fleet's frame. It chooses among the places round an optimum that has no room."""

    @abstractmethod
    def drive(self, now: float, pose: Pose, goal: Array) -> Command:
        """The next command toward this robot's place at `goal`, its estimate."""

    def halt(self) -> None:  # noqa: B027
        """Note that the robot was commanded zero in place of a call to `drive`."""

    def see(  # noqa: B027
        self,
        now: float,
        origin: Array,
        points: Array,
        *,
        too_close: bool,
        misses: Array | None = None,
        range_model: RangeModel = RangeModel(),
        suspects: Sequence[Ball] = (),
    ) -> None:
        """Take one scan's returns in the poses' frame, seen from `origin`.

        `too_close` says that some beam met an object too near to measure. `misses` are the
        directions of the beams without a return; without them the scan counts as a whole circle.
        `suspects` are bodies round the returns that may be a robot whose pose is wrong.
        """

    def see_sweep(self, now: float, sweep: Sweep, suspects: Sequence[Ball] = ()) -> None:
        if len(sweep.ranges):
            self.see(
                now,
                sweep.origins[
                    0 if sweep.times is not None and sweep.times[0] > sweep.times[-1] else -1
                ],
                sweep.points(),
                too_close=sweep.too_close,
                misses=sweep.directions[np.isnan(sweep.ranges)],
                range_model=sweep.range_model,
                suspects=suspects,
            )

    def beacon(self, now: float, pose: Pose) -> Array | None:
        """What to tell the other robots with a body, as a 2-D array of finite numbers."""
        return None

    def hear(self, now: float, sender: str, beacon: Array) -> bool:
        """Take another robot's beacon, a finite 2-D array. Return False if it is malformed."""
        return True

    def set_aside(self, name: str) -> None:  # noqa: B027
        """Note that a robot is too far off to matter, so that no beacon of it is to be expected."""

    def others(self, now: float) -> Sequence[Ball]:
        """Discs that hold the other robots, so that they are not taken for objects."""
        return ()

    def diagnose(self) -> Diagnosis:
        return Diagnosis()
