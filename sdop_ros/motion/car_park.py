"""Keeping a party's slots clear of obstacles, without changing them for noise or a passer-by."""

import math

import numpy as np

from sdop_ros.geometry import Array, norm
from sdop_ros.motion.detour import MARGIN
from sdop_ros.motion.driver import DriverSetup
from sdop_ros.motion.floor import Clutter
from sdop_ros.motion.ground import Ground
from sdop_ros.motion.layout import badness, huddle, squeeze

# Beyond the clearance, so that a robot can reach its slot between neighbours a little off theirs.
_ELBOW_ROOM = 0.05  # m
_SURROUNDINGS = 1.2  # m
_WORTH_MOVING = 0.06  # m of badness
_OFF_CENTER_SHARE = 0.2  # of the tolerance
_REVIEWS_BEFORE_CHANGE = 2


def spacing_for(radii: list[float], clearance: float) -> float:
    """The distance between slots at which any robot can move up to any empty slot next to it.

    On the way it passes two neighbours, at √3 / 2 of the spacing.
    """
    passing = sum(sorted(radii)[-2:]) + clearance
    return max(passing + _ELBOW_ROOM, (passing + MARGIN) * 2.0 / math.sqrt(3.0))


class CarPark:
    """The slots for robots of these radii, as offsets from their meeting point."""

    def __init__(self, setup: DriverSetup, radii: list[float]) -> None:
        self.spacing = spacing_for(radii, setup.clearance)
        self.slots = self._huddle = self.spacing * huddle(len(radii), setup.dimension)
        self.displaced = False
        """Whether an obstacle covers the point, or keeps the mean of the slots off it."""
        self._berth = max(radii) + setup.clearance
        self._extent = float(np.linalg.norm(self.slots, axis=1).max()) + self._berth + _SURROUNDINGS
        self._off_center = _OFF_CENTER_SHARE * setup.tolerance
        self._doubts = _REVIEWS_BEFORE_CHANGE

    def review(self, center: Array, clutter: Clutter, robots: Array) -> Array:
        """Look again at the ground around `center`. Return each robot's detour to each slot."""
        room = clutter.distance(center[None], self._extent)[0]
        if self.slots is self._huddle and room >= self._extent:
            self.displaced, self._doubts = False, 0
            return np.zeros((len(robots), len(robots)))
        ground = Ground(center, self._extent, clutter, self._berth, robots)
        still_fits = ground.for_old_slots(self.slots)
        better = self._better(ground, usable=bool(still_fits(self.slots).all()))
        self._doubts = 0 if better is None else self._doubts + 1
        if better is not None and self._doubts >= _REVIEWS_BEFORE_CHANGE:
            self.slots, self._doubts = better, 0
        covered = self.slots is not self._huddle and not still_fits(0.0 * center[None])[0]
        self.displaced = covered or norm(self.slots.mean(axis=0)) > self._off_center
        return ground.detours(self.slots)

    def _better(self, ground: Ground, *, usable: bool) -> Array | None:
        to_beat = badness(self.slots) - _WORTH_MOVING if usable else math.inf
        worth_a_search = to_beat > badness(self._huddle)
        if not (worth_a_search or self.displaced):
            return None
        fits = ground.for_new_slots()
        if self.slots is not self._huddle and fits(self._huddle).all():
            return self._huddle
        slots = squeeze(len(self.slots), self.spacing, ground.anchor, fits)
        if slots is None:
            return None
        recentered = norm(slots.mean(axis=0)) <= self._off_center < norm(self.slots.mean(axis=0))
        return slots if recentered or badness(slots) < to_beat else None
