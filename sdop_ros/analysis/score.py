"""Scoring a run against the truth, one snapshot at a time and in constant memory."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import pdist

from sdop_ros.agent.status import Status
from sdop_ros.analysis.optimum import OptimalSet, cost
from sdop_ros.analysis.result import AlignmentResult, Result, RobotResult
from sdop_ros.geometry import Array, ConvexSet, norm
from sdop_ros.maps.walls import Walls
from sdop_ros.motion import IN_PLACE, Place
from sdop_ros.scenario import Scenario
from sdop_ros.sim import Snapshot

_SETTLING_TIME = 3.0  # s


class Metrics(NamedTuple):
    t: float
    error: float
    """The largest distance of an estimate from the optimum, or from their mean if it is unknown."""
    disagreement: float
    """The largest distance of an estimate from their mean."""
    cost: float
    """f at the mean estimate, or NaN where a true region is unknown."""
    clearance: float
    """The smallest gap from a body to another body, a solid or a wall, or inf if there is none."""


class Scorer:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._radii = scenario.robots[0].config.radii
        self._solids: list[ConvexSet | Walls] = list(scenario.solids)
        if scenario.map is not None:
            self._solids.append(Walls(scenario.map))
        self._saw: set[str] = set()
        regions = scenario.regions
        self._optimal_set = OptimalSet(regions) if regions else None
        self._last: tuple[Snapshot, Metrics, Array] | None = None
        self._min_clearance = math.inf
        self.met_since: float | None = None
        """When the fleet last came within tolerance with every robot at its place, if it is."""

    def score(self, snapshot: Snapshot) -> Metrics:
        """Score the robots that the snapshot has, which are at least one."""
        estimates = np.array([robot.estimate for robot in snapshot.robots])
        mean = estimates.sum(axis=0) / len(estimates)
        optimum = self._optimal_set.nearest(mean) if self._optimal_set else mean
        metrics = Metrics(
            t=snapshot.t,
            error=farthest(estimates, optimum),
            disagreement=farthest(estimates, mean),
            cost=cost(self._optimal_set.regions, mean) if self._optimal_set else math.nan,
            clearance=self._clearance(snapshot.robots),
        )
        self._min_clearance = min(self._min_clearance, metrics.clearance)
        self._saw.update(robot.name for robot in snapshot.robots if robot.seen)
        agreed = metrics.error <= self._scenario.tolerance
        if not agreed or not are_in_place(self._scenario, snapshot.robots, optimum):
            self.met_since = None
        elif self.met_since is None:
            self.met_since = snapshot.t
        self._last = snapshot, metrics, optimum
        return metrics

    @property
    def settled(self) -> bool:
        """Whether the fleet has stayed met for long enough, and over enough switches, to stop."""
        if self.met_since is None or self._last is None:
            return False
        return self._last[0].t - self.met_since >= settling_time(self._scenario)

    def result(self, *, cut_short: bool = False) -> Result:
        """The outcome so far. A run that was `cut_short` has not shown that it stays converged."""
        if self._last is None:
            return Result(missing=tuple(self._scenario.names), cut_short=cut_short)
        snapshot, metrics, optimum = self._last
        robots = {
            robot.name: RobotResult(
                position=robot.pose.position.tolist(),
                estimate=robot.estimate.tolist(),
                place=robot.place.value,
                hold=robot.hold,
                alignment=robot.alignment and AlignmentResult.of(robot.alignment),
            )
            for robot in snapshot.robots
        }
        converged = self.met_since is not None and not cut_short
        return Result(
            converged=converged,
            time=snapshot.t,
            time_to_converge=self.met_since if converged else None,
            optimum=optimum.tolist() if self._optimal_set else None,
            error=metrics.error,
            min_clearance=self._min_clearance if self._min_clearance < math.inf else None,
            robots=robots,
            never_saw=tuple(name for name in robots if name not in self._saw),
            missing=tuple(name for name in self._scenario.names if name not in robots),
            cut_short=cut_short,
            meeting_place=self._meeting_place(snapshot.robots),
        )

    def _meeting_place(self, robots: Sequence[Status]) -> list[float] | None:
        if self.met_since is None:
            return None
        middle: list[float] = np.mean([robot.pose.position for robot in robots], axis=0).tolist()
        return middle

    def _clearance(self, robots: Sequence[Status]) -> float:
        bodies = [(r.pose.position, self._radii[r.name]) for r in robots if r.name in self._radii]
        gaps = [solid.distance(at) - radius for at, radius in bodies for solid in self._solids]
        if len(bodies) > 1:
            centers, radii = map(np.array, zip(*bodies, strict=True))
            first, second = np.triu_indices(len(bodies), k=1)
            gaps.append(float((pdist(centers) - radii[first] - radii[second]).min()))
        return min(gaps, default=math.inf)


def settling_time(scenario: Scenario) -> float:
    """How long a fleet must stay met: a while, and over enough switches of the graph."""
    graph = scenario.graph
    return max(_SETTLING_TIME, 2.0 * (graph.window or graph.dwell))


def are_in_place(scenario: Scenario, robots: Sequence[Status], point: Array) -> bool:
    """Whether all say that they are at their place round a point, and their poses bear them out."""
    if len(robots) < len(scenario.robots) or any(r.place not in IN_PLACE for r in robots):
        return False
    tolerance, radii = scenario.tolerance, scenario.robots[0].config.radii
    free = [robot for robot in robots if robot.place is Place.PARKED]
    if any(norm(r.pose.position - point) > tolerance for r in free if r.name not in radii):
        return False
    bodies = [robot.pose.position for robot in free if robot.name in radii]
    if not bodies or len(bodies) < len(radii):
        return True
    return norm(np.mean(bodies, axis=0) - point) <= tolerance


def farthest(points: Array, center: Array) -> float:
    return math.sqrt(((points - center) ** 2).sum(axis=1).max())
