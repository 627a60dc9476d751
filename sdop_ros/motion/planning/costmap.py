"""A robot's lasting record of the building: its map if it has one, corrected by the scans.

As in Nav2's costmaps, a scan marks what it meets and clears what it sees through. Nothing expires,
or a fleet would set out again to look for a door that it has ruled out.
All is in the fleet's frame.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from sdop_ros.geometry import Array
from sdop_ros.geometry.vectors import Mask
from sdop_ros.motion.avoidance.obstacle_map import one_per_cell
from sdop_ros.motion.planning.occupancy_grid import Obstacles

_SPACING = 0.06  # m between points that were seen from near by
# Noise and the error of a pose move a wall by up to this much.
_SAME_WALL = 0.15  # m
_AROUND = _SAME_WALL * np.array([[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]])
# Of the sight. Further off, a small error of heading would let beams pass a whole wall.
_CLEARING_SHARE = 0.6
_MOST_MARKS = 20_000
# A point is marked once it has been seen twice, this far apart. A passer-by would leave a wall.
_AGAIN_AFTER, _AGAIN_WITHIN = 0.9, 6.0  # s


class Costmap:
    def __init__(self, mapped: Array) -> None:
        self.points = mapped
        """On the surface of every obstacle. The newest come last."""
        self.changes = 0
        """How often something has appeared or gone, and not just shifted."""
        self.openings = 0
        """How often something has gone."""
        self.sight = 0.0
        """How far the last scan was believed."""
        self._most = len(mapped) + _MOST_MARKS
        self._unconfirmed: deque[tuple[float, Array]] = deque()

    def within(self, center: Array, radius: float) -> Array:
        return self.points[self._is_within(center, radius)]

    def clear(
        self, origin: Array, sight: float, returns: Array, sees_past: Callable[[Array], Mask]
    ) -> None:
        """Drop what a scan sees through, if its `returns` replace it or all round it is empty.

        A beam that grazes a wall passes some of its points, and must not open a gap in it.
        """
        self.sight = sight
        near = np.flatnonzero(self._is_within(origin, _CLEARING_SHARE * sight))
        passed = near[sees_past(self.points[near])]
        if not len(passed):
            return
        points = self.points[passed]
        shifted = Obstacles.of(returns).distance(points, _SAME_WALL) < _SAME_WALL
        around = (points[:, None] + _AROUND).reshape(-1, 2)
        gone = ~shifted & sees_past(around).reshape(len(points), -1).all(axis=1)
        self.points = np.delete(self.points, passed[shifted | gone], axis=0)
        self.openings += bool(gone.any())
        self.changes += bool(gone.any())

    def mark(self, now: float, points: Array, errors: Array | float = _SAME_WALL) -> None:
        """Add the points that stay, and are further than their `errors` from all that is known."""
        if not len(points):
            return
        middle = points.mean(axis=0)
        reach = np.hypot(*(points - middle).T).max() + 2.0 * _SAME_WALL
        gaps = Obstacles.of(self.within(middle, reach)).distance(points, 2.0 * _SAME_WALL)
        new = np.flatnonzero(gaps >= np.clip(errors, _SPACING, _SAME_WALL))
        if not len(new):
            return
        stayed = new[self._has_stayed(now, points[new])]
        if len(stayed):
            kept = points[stayed[one_per_cell(points[stayed], _SPACING)]]
            self.points = np.concatenate([self.points, kept])[-self._most :]
            self.changes += bool(gaps[stayed].max() >= 2.0 * _SAME_WALL)

    def _has_stayed(self, now: float, points: Array) -> Mask:
        """Note the points, and say which of them were noted before."""
        seen = self._unconfirmed
        seen.append((now, points))
        while now - seen[0][0] > _AGAIN_WITHIN:
            seen.popleft()
        earlier = np.concatenate([points[:0], *(at for t, at in seen if now - t > _AGAIN_AFTER)])
        stayed: Mask = Obstacles.of(earlier).distance(points, _SAME_WALL) < _SAME_WALL
        return stayed

    def _is_within(self, center: Array, radius: float) -> Mask:
        offsets = self.points - center
        inside: Mask = np.einsum("ij,ij->i", offsets, offsets) < radius**2
        return inside
