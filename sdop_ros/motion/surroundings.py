"""Everything that a robot with a body must not touch: other robots, and what its scans show."""

import math
from collections.abc import Collection
from itertools import compress

import numpy as np
from scipy.spatial.distance import cdist

from sdop_ros.geometry import Array, norm
from sdop_ros.motion.braking import share_of_gap
from sdop_ros.motion.detour import MARGIN, beside, swerve
from sdop_ros.motion.driver import DriverSetup
from sdop_ros.motion.floor import Clutter
from sdop_ros.motion.glance import BLIND_RANGE, SIGHT, Glance
from sdop_ros.motion.obstacle_map import ObstacleMap
from sdop_ros.motion.peers import Crowd, Peers
from sdop_ros.motion.steering import Course

_SCAN_AGE = 0.2  # s
_SWERVE_AHEAD = 0.4  # m, beyond the robot's radius
_LEAVING = 0.03  # m/s
_TINY = 1e-9  # m


class Surroundings:
    def __init__(self, setup: DriverSetup, reaction: float) -> None:
        self.peers = Peers(setup)
        self.map = ObstacleMap(setup.dimension)
        self.touching = False
        """Whether something is too near to measure, and the robot cannot tell on which side."""
        self._berth = setup.base.radius + setup.clearance
        self._reach = setup.base.radius + _SWERVE_AHEAD
        self._reaction = reaction
        top = setup.base.max_speed
        self._stopping_distance = top * (2.0 * reaction + top / setup.base.max_accel)
        self._scanned: set[int] = set()
        self._sight = math.inf
        self._side = 0.0

    def see(self, now: float, glance: Glance, *, too_close: bool) -> None:
        crowd = self.peers.crowd(now)
        silent = np.array([self.peers.is_silent(now, rank) for rank in crowd.ranks], dtype=bool)
        centers, radii = self.discs(crowd)
        self.map.add(now, glance, centers[~silent], radii[~silent])
        self._sight = SIGHT - self._berth
        shown = (cdist(glance.points[~glance.lone], centers) < radii).any(axis=0)
        self._scanned.update(compress(crowd.ranks, shown))
        # A robot that no scan has ever shown may be too low for the scanner, and still there.
        for row in np.flatnonzero(silent & ~shown):
            if crowd.ranks[row] in self._scanned and glance.sees_past(centers[row, None])[0]:
                self.peers.forget(crowd.ranks[row])
        known = Clutter(self.map.points, centers, radii)
        self.touching = too_close and known.distance(glance.origin[None], SIGHT)[0] > BLIND_RANGE

    @staticmethod
    def discs(crowd: Crowd) -> tuple[Array, Array]:
        """Discs that hold the other robots, from when the latest scan began until now."""
        speeds = np.linalg.norm(crowd.velocities, axis=1)
        centers = crowd.positions + crowd.velocities * ((crowd.ages - _SCAN_AGE) / 2.0)[:, None]
        return centers, crowd.radii + speeds * (crowd.ages + _SCAN_AGE) / 2.0

    def clutter(self, now: float, points: Array, moving: Collection[int]) -> Clutter:
        """`points`, and every robot whose rank is not among the `moving`."""
        crowd = self.peers.crowd(now)
        rows = [row for row, rank in enumerate(crowd.ranks) if rank not in moving]
        return Clutter(points, crowd.positions[rows], crowd.radii[rows])

    def course(self, now: float, position: Array, waypoint: Array) -> Course | None:
        """The way toward `waypoint` past whatever is near, or None to wait for it to be free."""
        crowd = self.peers.crowd(now)
        robots = len(crowd.ranks)
        # A robot that is going the same way is followed, not overtaken.
        leaving = crowd.velocities @ (waypoint - position) > _LEAVING * norm(waypoint - position)
        taken = crowd.positions[~leaving], crowd.radii[~leaving] + self._berth
        target = beside(waypoint, *taken) - position
        length = norm(target)
        if length < _TINY or (length < MARGIN and norm(waypoint - position) > MARGIN):
            return None

        offsets = np.concatenate([crowd.positions, self.map.points]) - position
        distances = np.maximum(np.sqrt(np.einsum("ij,ij->i", offsets, offsets)), _TINY)
        berths = np.full(len(offsets), self._berth)
        berths[:robots] += crowd.radii
        bearings, gaps = offsets / distances[:, None], distances - berths

        in_the_way = gaps < min(length, self._reach) + MARGIN
        in_the_way[:robots] &= ~leaving
        # Aiming past where a robot will be takes this one behind it, not alongside.
        soon = np.concatenate(
            [offsets[:robots] + crowd.velocities * self._reaction, offsets[robots:]]
        )
        direction, self._side = swerve(
            target, self._reach, soon[in_the_way], berths[in_the_way], self._side
        )

        closing = -np.einsum("ij,ij->i", crowd.velocities, bearings[:robots])
        gaps[:robots] = share_of_gap(gaps[:robots], closing, crowd.ages, self._reaction)
        matters = gaps < self._stopping_distance
        return Course(direction, min(length, self._sight), bearings[matters], gaps[matters])
