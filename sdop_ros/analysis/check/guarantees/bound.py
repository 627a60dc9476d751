"""Theorem 4.1: how far from the regions the robots can end up, on any graph."""

import math
from collections.abc import Sequence

import numpy as np

from sdop_ros.analysis.check.guarantees.promise import angles, unknown_angles
from sdop_ros.geometry import ConvexSet
from sdop_ros.scenario import Scenario


def distance_bound(diameter: float, angle: float) -> float:
    """Theorem 4.1 (ii) under A3: ξ (tan θ* + √(tan² θ* + 2 tan θ*))."""
    tangent = math.tan(angle)
    return diameter * (tangent + math.sqrt(tangent**2 + 2.0 * tangent))


def hull_diameter(regions: Sequence[ConvexSet]) -> float:
    """ξ for balls. Any other shape counts as a ball around it, which only loosens the bound."""
    centers = np.array([region.center for region in regions])
    reaches = np.array([region.reach for region in regions])
    return max(
        float((np.linalg.norm(centers - region.center, axis=1) + reaches).max()) + region.reach
        for region in regions
    )


def hull_bound(scenario: Scenario) -> float | None:
    """The bound on the final distance from the regions' hull, or None where there is none.

    Part (ii) needs liminf α > 0 and a known θ*. Otherwise part (i) says only "bounded".
    """
    alpha, regions = scenario.protocol.stepsize, scenario.regions
    persists = scenario.protocol.type == "projection" and alpha.a > 0.0 and alpha.p == 0.0
    if not persists or regions is None or unknown_angles(scenario):
        return None
    widest = max((theta(0.0) for theta in angles(scenario).values()), default=0.0)
    return distance_bound(hull_diameter(regions), widest)
