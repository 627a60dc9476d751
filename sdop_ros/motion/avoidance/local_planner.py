"""Everything that a robot with a body must not touch: other robots, and what its scans show."""

import math
from collections import Counter, deque
from collections.abc import Collection, Sequence
from itertools import compress, pairwise

import numpy as np
from scipy.spatial.distance import cdist

from sdop_ros.geometry import Array, Ball, norm
from sdop_ros.geometry.vectors import Mask
from sdop_ros.laser.cleaning import CleanScan
from sdop_ros.motion.avoidance.braking import share_of_gap, stopping_distance
from sdop_ros.motion.avoidance.local_steering import MARGIN, beside, swerve
from sdop_ros.motion.avoidance.obstacle_map import ObstacleMap
from sdop_ros.motion.avoidance.other_robots import OtherRobots, RobotStates
from sdop_ros.motion.driver import Discs, DriverSetup
from sdop_ros.motion.planning.occupancy_grid import Obstacles
from sdop_ros.motion.velocity_control import Course

# Where the beams are further apart than this, a turret can slip between them.
_NARROWEST_ROBOT = 0.026  # m
_SCANS_TO_FORGET = 4
_SWERVE_AHEAD = 0.4  # m, beyond the robot's radius
_LEAVING = 0.03  # m/s
_TINY = 1e-9  # m


class LocalPlanner:
    def __init__(self, setup: DriverSetup, reaction: float) -> None:
        self.others = OtherRobots(setup)
        self.map = ObstacleMap(setup.dimension)
        self.suspects: Sequence[Ball] = ()
        """Bodies round the returns that may be a robot whose pose is wrong."""
        self.touching = False
        """Whether something is too near to measure, and the robot cannot tell on which side."""
        self._inflation = setup.base.radius + setup.clearance
        self._reach = setup.base.radius + _SWERVE_AHEAD
        self._reaction = reaction
        self._stopping_distance = stopping_distance(setup.base, setup.period)
        self._scanned: set[int] = set()
        self._empty_scans: Counter[int] = Counter()
        self._sight = math.inf
        self._scanned_at: deque[float] = deque(maxlen=3)
        self._scan_period = 0.0
        self._side = 0.0
        self._no_discs = np.empty((0, setup.dimension)), np.empty(0)

    def see(
        self, now: float, scan: CleanScan, *, too_close: bool, distant: Discs | None = None
    ) -> None:
        self._scanned_at.append(now)
        self._scan_period = min((b - a for a, b in pairwise(self._scanned_at)), default=0.0)
        states = self.others.states(now)
        silent = self._are_silent(now, states)
        centers, radii = self.discs(states)
        maybe, maybe_radii = self._suspect_discs()
        bodies = np.concatenate([centers[~silent], maybe]), np.append(radii[~silent], maybe_radii)
        self.map.add(now, scan, *bodies, distant)
        self._sight = scan.sight - self._inflation
        shown = (cdist(scan.points[~scan.lone], centers) < radii).any(axis=0)
        self._scanned.update(compress(states.ranks, shown))
        for row in np.flatnonzero(silent):
            self._look_for(states.ranks[row], scan, centers[row], radii[row] + states.margins[row])
        known = Obstacles(self.map.points, centers, radii)
        self.touching = (
            too_close and known.distance(scan.origin[None], scan.sight)[0] > scan.blind_range
        )

    def discs(self, states: RobotStates) -> tuple[Array, Array]:
        """Discs that hold the other robots, from when the latest scan began until now."""
        speeds = np.linalg.norm(states.velocities, axis=1)
        sweep = self._scan_period
        centers = states.positions + states.velocities * ((states.ages - sweep) / 2.0)[:, None]
        return centers, states.radii + speeds * (states.ages + sweep) / 2.0

    def obstacles(self, now: float, points: Array, moving: Collection[int]) -> Obstacles:
        """`points`, and every robot whose rank is not among the `moving`."""
        states = self.others.states(now)
        rows = [row for row, rank in enumerate(states.ranks) if rank not in moving]
        # Braking allows for how far a silent robot may have coasted, so a route must as well.
        silent = self._are_silent(now, states)
        coasted = states.velocities[rows] * (states.ages * silent)[rows, None] / 2.0
        radii = states.radii[rows] + states.margins[rows] + np.linalg.norm(coasted, axis=1)
        return Obstacles(points, states.positions[rows] + coasted, radii)

    def course(self, now: float, position: Array, waypoint: Array) -> Course | None:
        """The way toward `waypoint` past whatever is near, or None to wait for it to be free."""
        states = self.others.states(now)
        robots = len(states.ranks)
        # A robot that is going the same way is followed, not overtaken.
        leaving = states.velocities @ (waypoint - position) > _LEAVING * norm(waypoint - position)
        radii = states.radii + states.margins
        taken = states.positions[~leaving], radii[~leaving] + self._inflation
        target = beside(waypoint, *taken) - position
        length = norm(target)
        if length < _TINY or (length < MARGIN and norm(waypoint - position) > MARGIN):
            return None

        maybe, maybe_radii = self._suspect_discs()
        offsets = np.concatenate([states.positions, maybe, self.map.points]) - position
        distances = np.maximum(np.sqrt(np.einsum("ij,ij->i", offsets, offsets)), _TINY)
        inflations = np.full(len(offsets), self._inflation)
        inflations[:robots] += radii
        inflations[robots : robots + len(maybe)] += maybe_radii
        bearings, gaps = offsets / distances[:, None], distances - inflations

        in_the_way = gaps < min(length, self._reach) + MARGIN
        in_the_way[:robots] &= ~leaving
        # Aiming past where a robot will be takes this one behind it, not alongside.
        soon = np.concatenate(
            [offsets[:robots] + states.velocities * self._reaction, offsets[robots:]]
        )
        direction, self._side = swerve(
            target, self._reach, soon[in_the_way], inflations[in_the_way], self._side
        )

        closing = -np.einsum("ij,ij->i", states.velocities, bearings[:robots])
        gaps[:robots] = share_of_gap(gaps[:robots], closing, states.ages, self._reaction)
        matters = gaps < self._stopping_distance
        return Course(direction, min(length, self._sight), bearings[matters], gaps[matters])

    def _are_silent(self, now: float, states: RobotStates) -> Mask:
        return np.array([self.others.is_silent(now, rank) for rank in states.ranks], dtype=bool)

    def _look_for(self, rank: int, scan: CleanScan, center: Array, radius: float) -> None:
        """Forget a silent robot once several scans in a row show nothing at all where it was."""
        on_it = np.hypot(*(scan.points - center).T) < radius + scan.scatter(scan.ranges)
        # A robot that no scan has ever shown may be too low for the scanner, and still there.
        visible = (
            rank in self._scanned and norm(center - scan.origin) * scan.step < _NARROWEST_ROBOT
        )
        empty = visible and not on_it.any() and scan.sees_past(center[None])[0]
        self._empty_scans[rank] = self._empty_scans[rank] + 1 if empty else 0
        if self._empty_scans[rank] >= _SCANS_TO_FORGET:
            self.others.forget(rank)
            del self._empty_scans[rank]

    def _suspect_discs(self) -> tuple[Array, Array]:
        if not self.suspects:
            return self._no_discs
        return np.array([s.center for s in self.suspects]), np.array(
            [s.radius for s in self.suspects]
        )
