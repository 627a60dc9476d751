"""The small problem that every robot solves. The same records give the same answer."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sdop_ros.geometry import Array
from sdop_ros.protocols.relay.least_distance import least_distance
from sdop_ros.protocols.relay.newton import minimise
from sdop_ros.protocols.relay.record import Patch

# The tie-break's weight beside the cost. It shifts a unique optimum by about this share of the
# way to the preferred point, and a smaller one would be lost in rounding.
_TIE_WEIGHT = 1e-9
# Within the tie-break, how many metres of driving a metre of depth is worth.
_DEPTH_WEIGHT = 30.0
# Large enough to make the enclosing ball's problem, which is linear in one unknown, quadratic.
_LARGE = 1e2
# A step that leaves less than this share of the distance to a region is tried as ending inside.
_CLOSING = 0.5
_CLOSED = 0.01
_FLAT_BASIS = 10.0


class Minimum(NamedTuple):
    point: Array
    distances: Array
    """From the point to each region, as far as its cuts show."""
    is_tied: bool
    """Whether there is a direction in which curvature does not hold the point."""


def meeting_point(patches: Patch, starts: Array, inset: float) -> Minimum:
    """Among the minima of the modelled cost, one amid `starts` and up to `inset` inside."""
    found = _minimise(patches, starts, inset)
    # Curvature is measured at a distance, and says nothing once that distance is closed. Left
    # in, it would outweigh the tie-break and hold the point at the region's edge.
    distance = patches.distance
    closing = (found.distances < _CLOSING * distance) & (distance > _CLOSED * inset)
    if closing.any():
        curvature = patches.curvature * ~closing[:, None, None]
        without = patches._replace(curvature=curvature, distance=distance * ~closing)
        inner = _minimise(without, starts, inset)
        if (inner.distances < _CLOSED * distance)[closing].all():
            found = inner._replace(is_tied=found.is_tied)
    return found


def mean_cost(patches: Patch, points: Array) -> Array:
    """The modelled squared distance from each of `points` to the regions, on average."""
    total = np.zeros(len(points))
    for anchors, normals, curvature in zip(*patches[:3], strict=True):
        heights = points @ normals.T - (anchors * normals).sum(axis=1)
        total += heights.max(axis=1, initial=0.0) ** 2
        total += (((points - anchors[0]) @ curvature.T) ** 2).sum(axis=1)
    return total / len(patches.points)


def _minimise(patches: Patch, starts: Array, inset: float) -> Minimum:
    """Minimise Σ (sᵢ² + |Bᵢ(x − pᵢ)|²) + ε (|x|² + w² (inset − depth)²).

    sᵢ is at least the height of x over each cut of robot i, so the sum models f. The rest only
    chooses among its minima: a depth ≥ 0 moves the cuts that bound them. x is measured from the
    centre of the starts.
    """
    dimension = patches.points.shape[2]
    rows = patches.curvature.reshape(-1, dimension)
    eigenvalues, axes = np.linalg.eigh(hessian := rows.T @ rows)
    basis = axes / np.sqrt(np.maximum(eigenvalues, 0.0) + _TIE_WEIGHT)
    is_tied = bool(np.abs(basis).max() > _FLAT_BASIS)
    # Without a tie the ε term is left out, and any point near by will do.
    origin = _center_of(starts.tobytes(), dimension) if is_tied else starts[0]
    patches = patches._replace(points=patches.points - origin)
    targets = (patches.curvature @ patches.points[:, 0, :, None]).ravel()
    if is_tied:
        # Σ |B(x − p)|² + ε |x|² is a constant plus |y|² at x = unconstrained + basis·y.
        unconstrained = basis @ ((rows @ basis).T @ targets)
        point, distances = _break_tie(patches, inset, unconstrained, basis)
    else:
        offsets = np.einsum("ijk,ijk->ij", patches.points, patches.normals)
        facing = patches.distance > 0.0
        point, distances = minimise(hessian, targets @ rows, patches.normals, offsets, facing)
    return Minimum(origin + point, distances, is_tied)


def _break_tie(
    patches: Patch, inset: float, unconstrained: Array, basis: Array
) -> tuple[Array, Array]:
    robots, _, dimension = patches.points.shape
    owners, cuts = np.nonzero(patches.normals.any(axis=2))
    normals = patches.normals[owners, cuts]
    heights = ((unconstrained - patches.points[owners, cuts]) * normals).sum(axis=1)
    offsets = _cut_offsets(patches, inset)[owners, cuts]

    # The unknowns are x, the depth given up, and s, scaled so that the cost is their square.
    shared = dimension + 1
    per_depth = 1.0 / (_DEPTH_WEIGHT * _TIE_WEIGHT**0.5)
    system = np.zeros((len(owners) + 1, shared + robots))
    system[:-1, :dimension] = -normals @ basis
    system[:-1, dimension], system[-1, dimension] = offsets * (per_depth / inset), -per_depth
    system[np.arange(len(owners)), shared + owners] = 1.0
    bounds = np.append(heights + offsets, -inset)
    facing = np.flatnonzero((cuts == 0) & (patches.distance[owners] > 0.0))
    solution, binding = least_distance(system, bounds, guess=facing.tolist())

    # Dividing by ε halves the precision of x. One step on the binding cuts restores it.
    shortfall = bounds[binding] - system[binding] @ solution
    refinement = np.linalg.lstsq(system[binding, :shared], shortfall, rcond=_TIE_WEIGHT**0.5)[0]
    return unconstrained + basis @ (solution[:dimension] + refinement[:dimension]), solution[
        shared:
    ]


def _cut_offsets(patches: Patch, inset: float) -> Array:
    """How far to offset each cut for it to bind `inset` within the optimal set.

    That set is ∩ (Xᵢ + rᵢ) (Theorem 6.2). Around a robot's region, it is the inset. Outside, it is
    nothing for the face that x is over, and enough for the others to mark where that face ends.
    """
    distance = patches.distance[:, None]
    facing = patches.normals[:, :1] * (distance[:, :, None] > 0.0)
    normal_changes = ((patches.normals - facing) ** 2).sum(axis=2)
    offsets: Array = inset * np.sqrt(normal_changes) + distance * normal_changes / 2.0
    return offsets


@lru_cache(maxsize=8)
def _center_of(starts: bytes, dimension: int) -> Array:
    return enclosing_center(np.frombuffer(starts).reshape(-1, dimension))


def enclosing_center(points: Array) -> Array:
    """The point from which the farthest of `points` is nearest, to 1e-4 of their spread."""
    mean: Array = points.mean(axis=0)
    spread = float(np.abs(points - mean).max())
    if spread == 0.0:
        return mean
    # Minimise |x|² + u with u ≥ |p|² − 2 p·x, where (F + u / 2F)² stands in for F² + u.
    unit = (points - mean) / spread
    system = np.column_stack([2.0 * unit, np.full(len(unit), 2.0 * _LARGE)])
    solution, _ = least_distance(system, (unit**2).sum(axis=1) + 2.0 * _LARGE**2)
    center: Array = mean + spread * solution[:-1]
    return center
