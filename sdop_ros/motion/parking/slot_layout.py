"""Keeping a group's slots clear of obstacles, without changing them for noise or a passer-by."""

import math
from functools import partial

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from sdop_ros.geometry import Array, norm
from sdop_ros.geometry.vectors import Mask
from sdop_ros.motion.avoidance.local_steering import MARGIN
from sdop_ros.motion.driver import DriverSetup
from sdop_ros.motion.parking.formation import compact_formation, fit_formation, formation_cost
from sdop_ros.motion.parking.parking_area import ParkingArea
from sdop_ros.motion.planning.occupancy_grid import Obstacles

# Beyond the clearance, so that a robot can reach its slot between neighbours a little off theirs.
_SLOT_MARGIN = 0.05  # m
_SURROUNDINGS = 1.2  # m
_WORTH_MOVING = 0.06  # m of formation cost
_OFF_CENTER_SHARE = 0.2  # of the tolerance
_REVIEWS_BEFORE_CHANGE = 2
_IN_SLOT = 0.06  # m
_LONGEST_LINK = 2.05  # spacings


def spacing_for(radii: list[float], clearance: float) -> float:
    """The distance between slots at which any robot can move up to any empty slot next to it.

    On the way it passes two neighbours, at √3 / 2 of the spacing.
    """
    passing = sum(sorted(radii)[-2:]) + clearance
    return max(passing + _SLOT_MARGIN, (passing + MARGIN) * 2.0 / math.sqrt(3.0))


def are_taken(slots: Array, robots: Array) -> Mask:
    taken: Mask = cdist(slots, robots).min(axis=1) < _IN_SLOT
    return taken


class SlotLayout:
    """The slots for robots of these radii, as offsets from their meeting point.

    Unless that point is `exact`, it is not worth moving only to bring the mean onto it.
    """

    def __init__(
        self, setup: DriverSetup, radii: list[float], margin: float = 0.0, *, exact: bool = True
    ) -> None:
        self.spacing = spacing_for(radii, setup.clearance + margin)
        self.slots = self._compact = self.spacing * compact_formation(len(radii), setup.dimension)
        self.displaced = False
        """Whether an obstacle covers the point, or keeps the mean of the slots off it."""
        self._inflation = max(radii) + setup.clearance
        self._extent = (
            float(np.linalg.norm(self.slots, axis=1).max()) + self._inflation + _SURROUNDINGS
        )
        self._off_center = _OFF_CENTER_SHARE * setup.tolerance if exact else math.inf
        self._doubts = _REVIEWS_BEFORE_CHANGE

    def review(self, center: Array, obstacles: Obstacles, robots: Array) -> Array:
        """Look again at the area around `center`. Return each robot's detour to each slot."""
        room = obstacles.distance(center[None], self._extent)[0]
        if self.slots is self._compact and room >= self._extent:
            self.displaced, self._doubts = False, 0
            return np.zeros((len(robots), len(robots)))
        area = ParkingArea(center, self._extent, obstacles, self._inflation, robots)
        still_fits = area.for_old_slots(self.slots)
        # A slot that a robot stands in has room, wherever noise and drift have put the walls since.
        fit = bool((still_fits(self.slots) | are_taken(center + self.slots, robots)).all())
        usable = fit and not area.divides_old(self.slots)
        better = self._better(area, usable=usable)
        if better is not None and fit and self._is_divided(area, better):
            better = None
        self._doubts = 0 if better is None else self._doubts + 1
        if better is not None and self._doubts >= _REVIEWS_BEFORE_CHANGE:
            self.slots, self._doubts = better, 0
        covered = self.slots is not self._compact and not still_fits(0.0 * center[None])[0]
        self.displaced = covered or norm(self.slots.mean(axis=0)) > self._off_center
        return area.detours(self.slots)

    def _is_divided(self, area: ParkingArea, slots: Array) -> bool:
        """By a wall, or into groups with more than one empty site between them."""
        links = cdist(slots, slots) < _LONGEST_LINK * self.spacing
        return area.divides_new(slots) or connected_components(links, directed=False)[0] > 1

    def _better(self, area: ParkingArea, *, usable: bool) -> Array | None:
        to_beat = formation_cost(self.slots) - _WORTH_MOVING if usable else math.inf
        worth_a_search = to_beat > formation_cost(self._compact)
        if not (worth_a_search or self.displaced):
            return None
        fits = area.for_new_slots()
        compact = self._compact
        if self.slots is not compact and fits(compact).all() and not area.divides_new(compact):
            return compact
        slots = fit_formation(
            len(self.slots), self.spacing, area.anchor, fits, partial(self._is_divided, area)
        )
        if slots is None:
            return None
        recentered = norm(slots.mean(axis=0)) <= self._off_center < norm(self.slots.mean(axis=0))
        return slots if recentered or formation_cost(slots) < to_beat else None
