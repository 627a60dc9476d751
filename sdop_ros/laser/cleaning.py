"""One scan, cleaned of stray returns and of some of its noise."""

import math

import numpy as np
from numpy.typing import NDArray

from sdop_ros.geometry import Array
from sdop_ros.laser.range_model import RangeModel, median

# Beyond this, a return is of no use to steer by.
_FARTHEST = 2.5  # m
_NEIGHBOURS = np.array([[-2], [-1], [0], [1], [2]])
_USUAL_STEP = math.radians(1.0)
_ROUGHNESS = 0.03  # m
_SIGMAS = 3.0


class CleanScan:
    """`misses` are the directions of the beams without a return. None means all the rest."""

    def __init__(
        self,
        origin: Array,
        points: Array,
        misses: Array | None,
        range_model: RangeModel = RangeModel(),
    ) -> None:
        self.origin = origin
        self.blind_range = range_model.blind_range
        self.sight = min(_FARTHEST, range_model.reach)
        """How far the scan is believed. Beyond it, no return proves nothing."""
        self._range_model = range_model
        offsets = points - origin
        angles, ranges = _angles(offsets), np.hypot(*offsets.T)
        empty = _all_but(angles) if misses is None else _angles(misses)
        angles = np.concatenate([angles, empty])
        order = np.argsort(angles)
        self._angles = angles[order]
        self.step = median(np.diff(self._angles)) if len(order) > 1 else _USUAL_STEP
        """The angle between beams."""
        ranges = np.concatenate([ranges, np.full(len(empty), np.nan)])[order]
        ranges, company = _averaged(ranges, self.scatter(ranges))
        self._ranges = np.where(company > 0, ranges, np.inf)
        seen = self._ranges < self.sight
        angles = self._angles[seen]
        self.ranges: Array = ranges[seen]
        self.points = origin + (self.ranges * np.array([np.cos(angles), np.sin(angles)])).T
        self.lone = company[seen] == 1
        """Which points no neighbouring beam bears out: strays, or something thin."""

    def scatter(self, ranges: Array) -> Array:
        """How far apart noise or a slant may put two neighbouring returns from one surface."""
        return _ROUGHNESS + _SIGMAS * np.maximum(
            self._range_model.noise(ranges), self.step * ranges
        )

    def sees_past(self, points: Array) -> NDArray[np.bool_]:
        """Whether the beams on both sides of each point went beyond it, so that it is empty."""
        if len(self._angles) < 2:
            return np.zeros(len(points), dtype=bool)
        offsets = points - self.origin
        angles, ranges = _angles(offsets), np.hypot(*offsets.T)
        after = np.searchsorted(self._angles, angles) % len(self._angles)
        covered = (self._angles[after] - self._angles[after - 1]) % math.tau < 2.5 * self.step
        reached = np.minimum(self._ranges[after], self._ranges[after - 1])
        blind = np.isinf(reached) & (ranges < self.blind_range)
        past: NDArray[np.bool_] = covered & ~blind & (ranges < np.minimum(reached, self.sight))
        return past


def _angles(offsets: Array) -> Array:
    return np.arctan2(offsets[:, 1], offsets[:, 0])


def _all_but(angles: Array) -> Array:
    """A whole circle of beams, less those near `angles`."""
    count = round(math.tau / _USUAL_STEP)
    taken = np.round(angles / _USUAL_STEP).astype(int) % count
    rest: Array = np.setdiff1d(np.arange(count), taken) * _USUAL_STEP
    return (rest + math.pi) % math.tau - math.pi


def _averaged(ranges: Array, scatter: Array) -> tuple[Array, Array]:
    """Each range averaged with the neighbouring ones that agree, and how many those are."""
    window = ranges[(np.arange(len(ranges)) + _NEIGHBOURS) % len(ranges)]
    agree = np.abs(window - ranges) < scatter
    company = agree.sum(axis=0)
    return np.where(agree, window, 0.0).sum(axis=0) / np.maximum(company, 1), company
