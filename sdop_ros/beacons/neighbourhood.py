"""Where the other bodies said that they were, and which of them are near enough to matter."""

import math

import numpy as np

from sdop_ros.beacons.envelope import Envelope
from sdop_ros.geometry import Array, norm
from sdop_ros.geometry.vectors import Indices, Mask
from sdop_ros.motion import DriverSetup
from sdop_ros.motion.avoidance.braking import stopping_distance
from sdop_ros.motion.driver import Discs

NEAREST = 8
"""A robot follows this many others closely, and any more that it could run into."""
ADJACENT = 3
SIGHTING_RANGE = 5.0
"""Metres within which robots may scan each other, with room for frames that disagree."""
# A robot stays among the nearest until this many more are nearer.
_SPARE = 1
_OVERDUE = 1.5  # s
_UNALIGNED = 0.1  # m
_LOOK_AHEAD = 0.5  # s
# A robot that is not heard may have driven on for long, which counts for who is near. It mostly
# has not, and a disc that hides its returns also hides whatever else is there.
_LONGEST_SILENCE, _LONGEST_HIDDEN = 10.0, 1.5  # s
# By how much the frames of two robots that do not align with each other may differ.
_POSE_ERROR = 0.04  # m


class Neighbourhood:
    """Robots are known by their rank, and all positions are in the fleet's frame."""

    def __init__(self, setup: DriverSetup) -> None:
        count = len(setup.radii)
        self.distances: Array = np.full(count, math.inf)
        """As of the last review. It is inf for a robot whose place is unknown."""
        self.adjacent: set[int] = set()
        """The very nearest, the unaligned, and all so close that a beacon's age limits speed."""
        self.heard_at: Array = np.full(count, -math.inf)
        self.at_rest = np.ones(count, dtype=bool)
        self._in_range_at: Array = np.zeros(count)
        self._radio_range = setup.radio_range
        self._radii = np.array(list(setup.radii.values()))
        self._positions: Array = np.full((count, setup.dimension), math.inf)
        self._velocities: Array = np.zeros((count, setup.dimension))
        self._uncertainties: Array = np.zeros(count)
        room = stopping_distance(setup.base, setup.period + setup.delay)
        self._adjacent_range = setup.base.radius + setup.clearance + room
        self._top_speed = setup.base.max_speed
        self._avoidance_range = self._adjacent_range + room
        """From this robot's centre to the nearest body that it may ignore."""

    def hear(
        self, now: float, rank: int, position: Array, velocity: Array, envelope: Envelope
    ) -> None:
        self._positions[rank], self._velocities[rank] = position, velocity
        self.heard_at[rank], self.at_rest[rank] = now, envelope.at_rest
        self._uncertainties[rank] = envelope.uncertainty

    def is_placed(self, rank: int) -> bool:
        return math.isfinite(self._positions[rank, 0])

    def speed(self, rank: int) -> float:
        return norm(self._velocities[rank])

    def see_range(self, now: float, in_range: Mask) -> None:
        """Forget the robots that are out of radio range, if they cannot be where they last were.

        One that fell silent while in range, or that stood, may be dead and is still in the way.
        """
        self._in_range_at[in_range] = now
        drove_out = self._velocities.any(axis=1) & (self._in_range_at - self.heard_at < _OVERDUE)
        would_be_heard = self.distances < self._radio_range / 2.0
        gone = ~in_range & (now - self.heard_at > _OVERDUE) & (drove_out | would_be_heard)
        self._positions[gone] = math.inf

    def review(
        self, now: float, position: Array, uncertainty: float, were_near: set[int]
    ) -> set[int]:
        """The robots that are near this one, whose own place may be off by `uncertainty`."""
        centers, travel = self._reckoned(now, _LONGEST_SILENCE)
        offsets = centers - position
        self.distances = np.sqrt(np.einsum("ij,ij->i", offsets, offsets))
        soon = offsets + self._velocities * _LOOK_AHEAD
        nearest_soon = np.minimum(self.distances, np.sqrt(np.einsum("ij,ij->i", soon, soon)))
        least_gaps = (
            nearest_soon - self._radii - travel - np.hypot(self._uncertainties, uncertainty)
        )
        in_sight = np.count_nonzero(self.distances < SIGHTING_RANGE)
        order = np.argsort(self.distances, kind="stable")[: min(in_sight, NEAREST + _SPARE)]
        nearest = order.tolist()
        close = np.flatnonzero(nearest_soon - self._radii < self._adjacent_range)
        self.adjacent = {*nearest[:ADJACENT], *close.tolist()}
        # A lost sighting matters most before two robots have aligned.
        unaligned = np.maximum(self._uncertainties[order], uncertainty) > _UNALIGNED
        self.adjacent.update(order[unaligned].tolist())
        return {
            *nearest[:NEAREST],
            *were_near.intersection(nearest),
            *np.flatnonzero(least_gaps < self._avoidance_range).tolist(),
        }

    def discs(self, now: float, ranks: Indices) -> Discs:
        """What holds these robots, if they are no faster than this one. None reaches near it."""
        centers, travel = self._reckoned(now, _LONGEST_HIDDEN)
        unheard = np.where(self.at_rest, 0.0, np.minimum(now - self.heard_at, _LONGEST_HIDDEN))
        radii = self._radii + _POSE_ERROR + np.maximum(self._top_speed * unheard - travel, travel)
        return Discs(
            centers[ranks], np.minimum(radii, self.distances - self._avoidance_range)[ranks]
        )

    def _reckoned(self, now: float, longest: float) -> tuple[Array, Array]:
        """The middle of the way that each may have driven since, and half the length of it."""
        halves = self._velocities * (np.minimum(now - self.heard_at, longest) / 2.0)[:, None]
        return self._positions + halves, np.sqrt(np.einsum("ij,ij->i", halves, halves))
