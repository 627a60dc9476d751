"""What a run must show for a convergence check to pass."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Real

import numpy as np

from sdop_ros.analysis.result import Result
from sdop_ros.errors import InputError
from sdop_ros.scenario import Scenario


@dataclass(frozen=True, kw_only=True)
class Requirements:
    """Whatever the limits are, the run must converge, and no robot may touch anything."""

    max_time: float = math.inf
    """Seconds of the fleet's time within which the robots must meet."""
    max_distance: float = math.inf
    """Metres from the optimum to each estimate, each bodiless robot and the bodies' mean."""
    min_clearance: float = 0.0
    """Metres that each body must keep from all others and from solids."""

    def __post_init__(self) -> None:
        for name, limit in vars(self).items():
            if not isinstance(limit, Real) or not float(limit) >= 0.0:
                raise InputError(f"{name} must be a number that is at least 0, not {limit!r}")

    def failures(self, result: Result, scenario: Scenario) -> list[str]:
        """A sentence for each requirement that is not met."""
        return [*self._meeting(result, scenario), *self._clearance(result)]

    def _meeting(self, result: Result, scenario: Scenario) -> Iterator[str]:
        if result.time_to_converge is None or not result.converged:
            limit = f", and max_time is {self.max_time:g} s" * (self.max_time < result.time)
            yield f"The robots had not met after {result.time:.1f} s{limit}."
            return
        if result.time_to_converge > self.max_time:
            yield (
                f"The robots were too slow: they met after {result.time_to_converge:.1f} s, and "
                f"max_time is {self.max_time:g} s."
            )
        if (distance := _distance(result, scenario)) > self.max_distance:
            yield (
                f"The robots ended {distance:.4f} m from the optimum, and max_distance is "
                f"{self.max_distance:g} m."
            )

    def _clearance(self, result: Result) -> Iterator[str]:
        if (least := result.min_clearance) is None:
            return
        if result.had_contact:
            yield f"There was contact: the least clearance was {least:.3f} m."
        elif least < self.min_clearance:
            yield (
                f"The least clearance was {least:.3f} m, and min_clearance is "
                f"{self.min_clearance:g} m."
            )


def _distance(result: Result, scenario: Scenario) -> float:
    """Where the optimum is unknown, the mean estimate stands in for it, as in the scoring."""
    robots, radii = result.robots, scenario.robots[0].config.radii
    estimates = [robot.estimate for robot in robots.values()]
    bodies = [robot.position for name, robot in robots.items() if name in radii]
    points = [*estimates, *(robot.position for name, robot in robots.items() if name not in radii)]
    points += [np.mean(bodies, axis=0).tolist()] if bodies else []
    optimum = result.optimum or np.mean(estimates, axis=0).tolist()
    return max(math.dist(point, optimum) for point in points)
