"""Points on everything that a robot's scans have shown, other than the robots that it hears."""

import math
from collections import deque

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from sdop_ros.geometry import Array
from sdop_ros.laser.cleaning import CleanScan
from sdop_ros.motion.driver import Discs

_CELL = 0.04  # m
_MEMORY = 120.0  # s
_SAME_PLACE = 0.05  # m
_LONE_SCANS = 3
# Landmarks decide where the fleet parks, so only what was seen from near by will do.
_LANDMARK_RANGE = 1.2  # m
_LANDMARK_CELL = 0.08  # m
_MOST_LANDMARKS = 60
_OUTLINE_CELL = 0.2  # m
_MOST_IN_OUTLINE = 20
_OUTLINE_TURN_RATE = 2.4  # rad/s


class ObstacleMap:
    """A point is kept until a scan sees past it, so hidden and too-near things are not lost."""

    def __init__(self, dimension: int) -> None:
        self.points: Array = np.empty((0, dimension))
        self.latest = self.points
        """Those that the last scan gave."""
        self._ranges: Array = np.empty(0)
        self._times: Array = np.empty(0)
        self._lone_scans = deque([self.points], maxlen=_LONE_SCANS)

    def add(
        self, now: float, scan: CleanScan, robots: Array, radii: Array, distant: Discs | None = None
    ) -> None:
        """Take a scan, in which the discs (`robots`, `radii`) are no obstacles.

        The `distant` discs are much wider than their robots, so what was seen in them before stays.
        """
        real = ~scan.lone
        lone = scan.points[scan.lone]
        # A thin leg is lone in every scan, and must not come and go with the noise.
        same_place = np.maximum(_SAME_PLACE, scan.scatter(scan.ranges[scan.lone]) / 2.0)
        real[scan.lone] = (cdist(lone, np.concatenate(self._lone_scans)) < same_place[:, None]).any(
            axis=1
        )
        self._lone_scans.append(lone)
        scatter = scan.scatter(scan.ranges)
        for centers, sizes in filter(None, ((robots, radii), distant)):
            real[real] = (cdist(centers, scan.points[real]) - sizes[:, None] > scatter[real]).all(
                axis=0
            )
        old = self._still_there(now, scan, robots, radii)
        self.latest = scan.points[real]
        self.points = np.concatenate([self.latest, self.points[old]])
        self._ranges = np.concatenate([scan.ranges[real], self._ranges[old]])
        self._times = np.concatenate([np.full(real.sum(), now), self._times[old]])

    def landmarks(self, center: Array, within: float) -> Array:
        """A few well-seen points that outline the obstacles nearest `center`."""
        points = self.points[self._ranges < _LANDMARK_RANGE]
        distances = np.linalg.norm(points - center, axis=1)
        points = points[np.argsort(distances)[: np.count_nonzero(distances < within)]]
        return points[one_per_cell(points, _LANDMARK_CELL)[:_MOST_LANDMARKS]]

    def outline(self, now: float, position: Array) -> Array:
        """A few points of the last scan, close enough together to show where no robot fits.

        They begin at a bearing that keeps turning, so that a few calls cover the whole scan.
        """
        points = self.latest[one_per_cell(self.latest, _OUTLINE_CELL)]
        x, y = (points - position)[:, :2].T
        bearings = (np.arctan2(y, x) - _OUTLINE_TURN_RATE * now) % math.tau
        return points[np.argsort(bearings)[:_MOST_IN_OUTLINE]]

    def _still_there(
        self, now: float, scan: CleanScan, robots: Array, radii: Array
    ) -> NDArray[np.intp]:
        kept = one_per_cell(self.points, _CELL)
        points = self.points[kept]
        unseeable = np.hypot(*(points - scan.origin).T) < scan.blind_range
        recent = unseeable | (now - self._times[kept] < _MEMORY)
        in_robot = (cdist(points, robots) < radii).any(axis=1) & ~unseeable
        still_there: NDArray[np.intp] = kept[recent & ~in_robot & ~scan.sees_past(points)]
        return still_there


def one_per_cell(points: Array, cell: float) -> NDArray[np.intp]:
    """The index of the first point in each square of a grid, in order."""
    squares = np.floor(points / cell)
    return np.sort(np.unique(squares[:, 0] * 2.0**26 + squares[:, -1], return_index=True)[1])
