"""The true optimum, found centrally by methods that share nothing with the protocols."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize, nnls

from sdop_ros.geometry import Array, ConvexSet, norm, vector

_TOUCHING = 1e-6  # m
_SLACK = 1e-10  # m
_SINGLE_POINT = 1e-3  # m
# Far from the origin, as in UTM coordinates, rounding sets the slack.
_ROUNDING = 2e-15
_SOLVER_PRECISION = 1e-12
_MAX_CUTS = 60
_MAX_ROUNDS = 400


def residuals(regions: Sequence[ConvexSet], point: Array) -> Array:
    """x − P_i(x) for every region. Their sum is half the gradient of the cost (Lemma 2.3)."""
    return vector([point - region.project(point) for region in regions])


def cost(regions: Sequence[ConvexSet], point: Array) -> float:
    """f(x) = Σ dist(x, X_i)²."""
    return sum(region.distance(point) ** 2 for region in regions)


def minimise_cost(regions: Sequence[ConvexSet]) -> Array:
    """One optimal point."""

    def half_cost(point: Array) -> tuple[float, Array]:
        gaps = residuals(regions, point)
        return float((gaps**2).sum()) / 2.0, gaps.sum(axis=0)

    guess = np.mean([region.center for region in regions], axis=0)
    options = {"ftol": 0.0, "gtol": 1e-13, "maxiter": 2000}
    return _polish(
        regions, minimize(half_cost, guess, jac=True, method="L-BFGS-B", options=options).x
    )


def _polish(regions: Sequence[ConvexSet], point: Array) -> Array:
    """Newton's method on the gradient, which still has digits where the cost has run out."""

    def gradient(at: Array) -> Array:
        return vector(residuals(regions, at).sum(axis=0))

    slope = gradient(point)
    for _ in range(20):
        nudge = 1e-7 * (1.0 + 1e-3 * norm(point))
        hessian = [(gradient(point + nudge * axis) - slope) / nudge for axis in np.eye(len(point))]
        trial = point - np.linalg.lstsq(np.transpose(hessian), slope, rcond=1e-6)[0]
        if norm(trial_slope := gradient(trial)) >= norm(slope):
            break
        point, slope = trial, trial_slope
    return point


class OptimalSet:
    """X*, the set of all optimal points.

    By Theorem 6.2 every optimal point has the same residuals r_i, so X* = ∩ (X_i + r_i).
    Regions within a micrometre of a point count as touching, and an X* under a millimetre
    across as a single point.
    """

    def __init__(self, regions: Sequence[ConvexSet]) -> None:
        self.regions = tuple(regions)
        self.point = minimise_cost(regions)
        self.residuals = residuals(regions, self.point)
        self._slack = max(_SLACK, _ROUNDING * norm(self.point))
        misses = np.linalg.norm(self.residuals, axis=1) > max(_TOUCHING, 100.0 * self._slack)
        self.regions_intersect = not misses.any()
        # Halfspaces that hold X*, as a normal and an offset from `point`, kept between calls.
        self._cuts: deque[Array] = deque(maxlen=_MAX_CUTS + 10 * len(self.point))
        pinned = any(r.strictly_convex and miss for r, miss in zip(regions, misses, strict=True))
        self.unique = pinned or self._is_single_point()

    def nearest(self, point: Array) -> Array:
        return self.point if self.unique else self._project(point)

    def extremes(self) -> list[Array]:
        """The optimal points that lie about farthest each way along each axis."""
        span = 4.0 * min(region.reach for region in self.regions)
        axes = span * np.eye(len(self.point))
        return [self.nearest(self.point + axis) for axis in (*axes, *-axes)]

    def _is_single_point(self) -> bool:
        axes = np.eye(len(self.point))
        probes = (self._project(self.point + axis) for axis in (*axes, *-axes))
        # Curved sets that touch at one point are within the slack over about its square root.
        blur = max(_SINGLE_POINT, 30.0 * math.sqrt(self._slack))
        return all(norm(probe - self.point) < blur for probe in probes)

    def _project(self, point: Array) -> Array:
        """Cut away the trial point until the nearest point of what is left lies in every set."""
        trial = self._nearest_within_cuts(point)
        near_enough = max(10.0 * self._slack, _SOLVER_PRECISION * norm(point - self.point))
        for _ in range(_MAX_ROUNDS):
            shifted = zip(self.regions, trial - self.residuals, strict=True)
            gap = max((inner - region.project(inner) for region, inner in shifted), key=norm)
            if (distance := norm(gap)) <= near_enough:
                break
            normal = gap / distance
            offset = max(float(normal @ (trial - gap - self.point)), 0.0) + self._slack
            self._cuts.append(np.append(normal, offset))
            trial = self._nearest_within_cuts(point)
        return trial

    def _nearest_within_cuts(self, point: Array) -> Array:
        """Lawson and Hanson's reduction of a least-distance problem to nnls."""
        if not self._cuts:
            return point
        cuts = np.array(self._cuts)
        excess = cuts[:, :-1] @ (point - self.point) - cuts[:, -1]
        if excess.max() <= 0.0:
            return point
        scale = norm(point - self.point)
        system = np.vstack([-cuts[:, :-1].T, excess / scale])
        target = np.eye(len(system))[-1]
        miss = system @ nnls(system, target, maxiter=100 * len(cuts))[0] - target
        return vector(point - scale * miss[:-1] / miss[-1])
