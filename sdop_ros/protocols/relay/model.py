"""The small problem that every robot solves. The same records give the same answer."""

import numpy as np

from sdop_ros.geometry import Array
from sdop_ros.protocols.relay.least_distance import least_distance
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


def meeting_point(patches: Patch, preferred: Array, inset: float) -> Array:
    """Among the minima of the modelled cost, one near `preferred` and up to `inset` inside."""
    patches = patches._replace(points=patches.points - preferred)
    point, distances = _minimise(patches, inset)
    # Curvature is measured at a distance, and says nothing once that distance is closed. Left
    # in, it would outweigh the tie-break and hold the point at the region's edge.
    closing = (distances < _CLOSING * patches.distance) & (patches.distance > _CLOSED * inset)
    if closing.any():
        curvature, distance = (
            patches.curvature * ~closing[:, None, None],
            patches.distance * ~closing,
        )
        inner, distances = _minimise(
            patches._replace(curvature=curvature, distance=distance), inset
        )
        if (distances < _CLOSED * patches.distance)[closing].all():
            point = inner
    return preferred + point


def _minimise(patches: Patch, inset: float) -> tuple[Array, Array]:
    """Minimise Σ (sᵢ² + |Bᵢ(x − pᵢ)|²) + ε (|x|² + w² (inset − depth)²), and give x and s.

    sᵢ is at least the height of x over each cut of robot i, so the sum models f. The rest only
    chooses among its minima: a depth ≥ 0 moves the cuts that bound them.
    """
    robots, _, dimension = patches.points.shape
    unconstrained, basis = _without_cuts(patches.curvature, patches.points[:, 0])
    owners, cuts = np.nonzero(patches.normals.any(axis=2))
    normals = patches.normals[owners, cuts]
    heights = ((unconstrained - patches.points[owners, cuts]) * normals).sum(axis=1)
    # Where curvature alone holds x in every direction there is no tie, and offsets only cost time.
    is_tied = np.abs(basis).max() > _FLAT_BASIS
    offsets = _cut_offsets(patches, inset)[owners, cuts] if is_tied else np.zeros(len(owners))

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


def _without_cuts(curvatures: Array, centers: Array) -> tuple[Array, Array]:
    """x₀ and S such that Σ |B(x − p)|² + ε |x|² is a constant plus |y|² at x = x₀ + S y."""
    rows = curvatures.reshape(-1, centers.shape[1])
    eigenvalues, axes = np.linalg.eigh(rows.T @ rows)
    basis = axes / np.sqrt(np.maximum(eigenvalues, 0.0) + _TIE_WEIGHT)
    return basis @ ((rows @ basis).T @ (curvatures @ centers[:, :, None]).ravel()), basis
