"""Which way a robot heads next: along its route, or on a diversion out of a jam."""

import math
from collections.abc import Mapping
from functools import partial

import numpy as np

from sdop_ros.geometry import Array, norm
from sdop_ros.motion.beacon import Beacon
from sdop_ros.motion.detour import MARGIN
from sdop_ros.motion.diversion import Diversion, lay_by, way_round
from sdop_ros.motion.driver import DriverSetup, Place
from sdop_ros.motion.floor import Clutter
from sdop_ros.motion.route import length, next_leg
from sdop_ros.motion.router import Router
from sdop_ros.motion.stall import Stall
from sdop_ros.motion.surroundings import Surroundings

_NEIGHBOURLY = 0.6  # m between bodies
_SHALLOW = 0.7  # m
_IN_LAY_BY = 0.05  # m
_DIVERSION_SPEED = 0.4  # of the top speed
_JAMS_BEFORE_ANYONE_YIELDS = 3


class Navigator:
    def __init__(self, setup: DriverSetup, around: Surroundings, reaction: float) -> None:
        self.stall = Stall(reaction, setup.base.max_speed)
        self._setup = setup
        self._around = around
        self._berth = setup.base.radius + setup.clearance
        self._to_goal, self._to_slot = Router(self._berth), Router(self._berth)
        self._goal_outcome = Place.PARKED
        self._diversion: Diversion | None = None
        self._diverted_until = -math.inf
        self._jams_tried = 0

    @property
    def outcome(self) -> Place:
        """What the robot will be once it is at its destination."""
        outcomes = (self._goal_outcome, self._to_slot.outcome)
        return max(outcomes, key=(Place.PARKED, Place.DISPLACED, Place.BLOCKED).index)

    def reachable(
        self, now: float, position: Array, goal: Array, driving: Mapping[int, Beacon]
    ) -> Array:
        """The goal, or what stands in for it once the robot has found that it is out of reach."""
        if self.outcome is Place.PARKED:
            return goal
        stand_in = self._to_goal.destination(
            now, position, goal, partial(self._fixed, now, driving)
        )
        # The party can lay out its slots around anything that the goal is only just inside.
        shallow = self._to_goal.outcome is Place.DISPLACED and norm(stand_in - goal) < _SHALLOW
        self._goal_outcome = Place.PARKED if shallow else self._to_goal.outcome
        return goal if shallow else stand_in

    def destination(
        self, now: float, position: Array, slot: Array, driving: Mapping[int, Beacon]
    ) -> Array:
        """The slot, or the nearest place to it that the robot can reach."""
        return self._to_slot.destination(now, position, slot, partial(self._fixed, now, driving))

    def waypoint(
        self, now: float, position: Array, destination: Array, driving: Mapping[int, Beacon]
    ) -> Array | None:
        """The point to head for, or None while the robot waits for another to pass."""
        radius = self._setup.base.radius
        leg = next_leg(self._to_slot.route, position, destination, radius)
        self.stall.watch(now, leg.remaining)
        if self._diversion and self._is_over(self._diversion, now, position, destination, driving):
            self._diversion = None
        if self.stall.jams > self._jams_tried and not self._diversion and len(position) == 2:
            self._divert(now, position, destination, driving)
        self._jams_tried = self.stall.jams
        if not self._diversion:
            return leg.waypoint
        end = self._diversion.route[-1]
        if norm(end - position) < _IN_LAY_BY:
            return None
        return next_leg(self._diversion.route, position, end, radius).waypoint

    def _fixed(self, now: float, driving: Mapping[int, Beacon]) -> Clutter:
        return self._around.clutter(now, self._around.map.points, driving)

    def _is_over(
        self,
        diversion: Diversion,
        now: float,
        position: Array,
        destination: Array,
        driving: Mapping[int, Beacon],
    ) -> bool:
        if now > self._diverted_until:
            return True
        if diversion.rival is None:
            end = diversion.route[-1]
            return norm(end - position) < _IN_LAY_BY or norm(end - destination) > self._berth
        rival = driving.get(diversion.rival)
        return rival is None or diversion.rival_has_passed(rival.position)

    def _divert(
        self, now: float, position: Array, destination: Array, driving: Mapping[int, Beacon]
    ) -> None:
        radii, berth = list(self._setup.radii.values()), self._berth + MARGIN
        gaps = {
            r: norm(other.position - position) - radii[r] - berth for r, other in driving.items()
        }
        near = [rank for rank, gap in gaps.items() if gap < _NEIGHBOURLY]
        # Later robots in the scenario's order act first, so that two do not mirror each other.
        if self.stall.jams < _JAMS_BEFORE_ANYONE_YIELDS:
            near = [rank for rank in near if rank < self._around.peers.rank]
        if not near:
            return
        everything, rival = self._fixed(now, {}), min(near, key=gaps.__getitem__)
        trip = np.array([driving[rival].position, driving[rival].goal])
        self._diversion = way_round(everything, berth, position, destination) or lay_by(
            self._fixed(now, driving),
            everything,
            berth,
            position,
            rival,
            trip,
            berth + radii[rival],
        )
        if self._diversion:
            drive = length(self._diversion.route) / (_DIVERSION_SPEED * self._setup.base.max_speed)
            self._diverted_until = now + self.stall.patience + drive
