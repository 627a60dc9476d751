"""What a driver takes from a map: the place to meet at, and the way there.

The driver works in the robot's local frame, and the map is in the fleet's. This leads between them.
"""

import math
from collections.abc import Mapping

import numpy as np

from sdop_ros.geometry import Array, Pose, norm
from sdop_ros.laser.cleaning import CleanScan
from sdop_ros.maps import OccupancyMap
from sdop_ros.motion.avoidance.local_planner import LocalPlanner
from sdop_ros.motion.beacon import Beacon
from sdop_ros.motion.driver import DriverSetup
from sdop_ros.motion.planning.floor_plan import floor_plan
from sdop_ros.motion.planning.map_planner import MapPlanner
from sdop_ros.motion.planning.meeting_place import MeetingPlace
from sdop_ros.motion.planning.occupancy_grid import Obstacles

_REVIEW_EVERY = 0.5  # s
_BEYOND_PARKING = 1.0  # m


class MapNavigation:
    """Every argument and result is in the local frame, whose pose on the map is `frame`."""

    def __init__(
        self, setup: DriverSetup, building: OccupancyMap, local: LocalPlanner, parking_reach: float
    ) -> None:
        self._local, self._tolerance = local, setup.tolerance
        self._meeting = MeetingPlace(building, list(setup.radii.values()), setup.clearance)
        plan = floor_plan(building, setup.base.radius + setup.clearance)
        self._planner = MapPlanner(plan, parking_reach + _BEYOND_PARKING)
        self._place: Array | None = None
        self._route: Array | None = None
        self._place_due = self._route_due = self._scan_due = -math.inf
        self.displaced = False
        """Whether the meeting place is another than the estimate."""

    def see(self, now: float, frame: Pose, scan: CleanScan) -> None:
        if now >= self._scan_due:
            self._scan_due, back = now + _REVIEW_EVERY, frame.inverse()
            origin, points = frame.transform(scan.origin), frame.transform(self._local.map.points)
            self._planner.see(now, origin, points, lambda at: scan.sees_past(back.transform(at)))

    def meeting_place(
        self,
        now: float,
        frame: Pose,
        position: Array,
        estimate: Array,
        driving: Mapping[int, Beacon],
    ) -> Array:
        if now >= self._place_due:
            robots = np.array([position, *(other.position for other in driving.values())])
            first = min(driving, default=self._local.others.rank)
            proposed = (
                frame.transform(driving[first].goal) if first < self._local.others.rank else None
            )
            self._place = self._meeting.choose(
                frame.transform(estimate), frame.transform(robots), proposed
            )
            self._place_due = now + _REVIEW_EVERY
        place = estimate if self._place is None else frame.inverse().transform(self._place)
        self.displaced = self._place is not None and norm(place - estimate) > self._tolerance / 2.0
        return place

    def route(
        self,
        now: float,
        frame: Pose,
        position: Array,
        goal: Array,
        driving: Mapping[int, Beacon],
        *,
        stalled: bool,
    ) -> Array | None:
        """None near the goal, and where the map shows no way."""
        if now >= self._route_due:
            still = self._local.obstacles(now, np.empty((0, 2)), driving)
            robots = Obstacles(still.points, frame.transform(still.robots), still.radii)
            ends = frame.transform(position), frame.transform(goal)
            route = self._planner.route(now, *ends, robots, stalled=stalled)
            self._route = None if route is None else frame.inverse().transform(route)
            self._route_due = now + _REVIEW_EVERY
        return self._route
