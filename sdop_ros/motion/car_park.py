"""Keeping a party's slots clear of obstacles, without changing them for noise or a passer-by."""

import math

import numpy as np
from numpy.typing import NDArray

from sdop_ros.geometry import Array, norm
from sdop_ros.motion.driver import DriverSetup
from sdop_ros.motion.floor import Clutter, Floor
from sdop_ros.motion.layout import Fits, badness, huddle, squeeze

# Beyond the clearance, so that a robot can reach its slot between neighbours a little off theirs.
_ELBOW_ROOM = 0.05  # m
# A new slot keeps the first from obstacles, beyond the clearance. It is given up at the second.
_NEW_SLOT_MARGIN = 0.07  # m
_OLD_SLOT_MARGIN = 0.03  # m
_SURROUNDINGS = 1.2  # m
_WORTH_MOVING = 0.06  # m of badness
_OFF_CENTER_SHARE = 0.25  # of the tolerance
_REVIEWS_BEFORE_CHANGE = 2


def spacing_for(radii: list[float], clearance: float) -> float:
    """The distance between slots at which any robot can take any slot."""
    return sum(sorted(radii)[-2:]) + clearance + _ELBOW_ROOM


class CarPark:
    """The slots for robots of these radii, as offsets from their meeting point."""

    def __init__(self, setup: DriverSetup, radii: list[float]) -> None:
        self.spacing = spacing_for(radii, setup.clearance)
        self.slots = self._huddle = self.spacing * huddle(len(radii), setup.dimension)
        self.displaced = False
        self._berth = max(radii) + setup.clearance
        self._reach = float(np.linalg.norm(self.slots, axis=1).max()) + self._berth
        self._off_center = _OFF_CENTER_SHARE * setup.tolerance
        self._doubts = _REVIEWS_BEFORE_CHANGE

    def review(self, center: Array, clutter: Clutter, robots: Array) -> None:
        """Look again at the ground around `center`, which must be within reach of `robots`."""
        far = self._reach + _SURROUNDINGS
        if self.slots is self._huddle and clutter.distance(center[None], far)[0] >= far:
            self.displaced, self._doubts = False, 0
            return
        ground = _Ground(center, clutter, self._berth, robots, far)
        still_fits, fits = ground.fits(_OLD_SLOT_MARGIN), ground.fits(_NEW_SLOT_MARGIN)
        better = self._better(ground, fits, usable=bool(still_fits(self.slots).all()))
        self._doubts = 0 if better is None else self._doubts + 1
        if better is not None and self._doubts >= _REVIEWS_BEFORE_CHANGE:
            self.slots, self._doubts = better, 0
        point_is_taken = self.slots is not self._huddle and not still_fits(0.0 * center[None])[0]
        self.displaced = point_is_taken or norm(self.slots.mean(axis=0)) > self._off_center

    def _better(self, ground: "_Ground", fits: Fits, *, usable: bool) -> Array | None:
        if usable and self.slots is self._huddle:
            return None
        if (self.displaced or not usable) and fits(self._huddle).all():
            return self._huddle
        to_beat = badness(self.slots) - _WORTH_MOVING if usable else math.inf
        if to_beat < badness(self._huddle):
            return None
        slots = squeeze(len(self.slots), self.spacing, ground.nearest(), fits)
        return slots if slots is not None and badness(slots) < to_beat else None


class _Ground:
    """Which offsets from `center` are free, and not inside something or walled off."""

    def __init__(
        self, center: Array, clutter: Clutter, berth: float, robots: Array, far: float
    ) -> None:
        self._center, self._clutter, self._berth = center, clutter, berth
        self._floor = None
        if len(center) == 2:
            self._floor = floor = Floor(clutter, berth, center[None], far)
            self._open = np.zeros(floor.rooms.max() + 1, dtype=bool)
            self._open[floor.rooms[floor.nearest_free(robots)]] = True

    def fits(self, margin: float) -> Fits:
        def fits(offsets: Array) -> NDArray[np.bool_]:
            places, need = self._center + offsets, self._berth + margin
            free = self._clutter.distance(places, need) >= need
            return free & self._open[self._floor.room_at(places)] if self._floor else free

        return fits

    def nearest(self) -> Array:
        """The smallest offset at which a new slot fits."""
        if self._floor is None:
            return 0.0 * self._center
        offsets = self._floor.centers - self._center
        distances = np.where(self.fits(_NEW_SLOT_MARGIN)(offsets), np.hypot(*offsets.T), np.inf)
        nearest: Array = offsets[distances.argmin()]
        return nearest
