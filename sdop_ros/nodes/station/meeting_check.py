"""Whether a fleet has met, by its robots' own word."""

from collections.abc import Sequence

import numpy as np

from sdop_ros.agent.status import Status
from sdop_ros.analysis.score import are_in_place, farthest, settling_time
from sdop_ros.geometry import Array, norm
from sdop_ros.scenario import Scenario


class MeetingCheck:
    """It reads no true pose and no `region`: on hardware they are missing or only roughly right."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._gathered: tuple[float, Array] | None = None
        self._met = False

    def has_met(self, t: float, robots: Sequence[Status]) -> bool:
        """Whether all agree on a point and stand round it, and it has stayed put for a while."""
        point = self._meeting_point(robots)
        if point is None:
            self._gathered, self._met = None, False
        elif self._gathered is None:
            self._gathered = t, point
        elif not self._met:
            since, first_point = self._gathered
            if norm(point - first_point) > self._scenario.tolerance:
                self._gathered = t, point
            else:
                self._met = t - since >= settling_time(self._scenario)
        return self._met

    def _meeting_point(self, robots: Sequence[Status]) -> Array | None:
        if not robots:
            return None
        estimates = np.array([robot.estimate for robot in robots])
        point: Array = estimates.mean(axis=0)
        agreed = farthest(estimates, point) <= self._scenario.tolerance
        return point if agreed and are_in_place(self._scenario, robots, point) else None
