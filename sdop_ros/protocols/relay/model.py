"""The small problem that every robot solves. The same records give the same answer."""

import numpy as np

from sdop_ros.geometry import Array
from sdop_ros.protocols.relay.least_distance import least_distance
from sdop_ros.protocols.relay.record import Patch

# The tie-break's weight beside the cost. It shifts a unique optimum by about this share of the
# way to the anchor, and a smaller one would drown in rounding.
_TIE_WEIGHT = 1e-9
# Within the tie-break, how many metres of driving a metre of depth is worth.
_DEPTH_WORTH = 30.0
# Large enough to make the enclosing ball's problem, which is linear in one unknown, quadratic.
_FAR = 1e2
# A step that leaves less than this share of the distance to a region is tried as ending inside.
_CLOSING = 0.5
_CLOSED = 0.01
_LOOSE = 10.0


def meeting_point(patches: Patch, anchor: Array, inset: float) -> Array:
    """Among the minima of the modelled cost, one near `anchor` and up to `inset` inside."""
    patches = patches._replace(points=patches.points - anchor)
    point, misses = _minimise(patches, inset)
    # Curvature is measured at a distance, and says nothing once that distance is closed. Left
    # in, it would outweigh the tie-break and hold the point at the region's edge.
    closing = (misses < _CLOSING * patches.distance) & (patches.distance > _CLOSED * inset)
    if closing.any():
        curvature, distance = (
            patches.curvature * ~closing[:, None, None],
            patches.distance * ~closing,
        )
        inner, misses = _minimise(patches._replace(curvature=curvature, distance=distance), inset)
        if (misses < _CLOSED * patches.distance)[closing].all():
            point = inner
    return anchor + point


def _minimise(patches: Patch, inset: float) -> tuple[Array, Array]:
    """Minimise Σ (sᵢ² + |Bᵢ(x − pᵢ)|²) + ε (|x|² + w² (inset − depth)²), and give x and s.

    sᵢ is at least the height of x over each cut of robot i, so the sum models f. The rest only
    chooses among its minima: a depth ≥ 0 lifts the cuts that bound them.
    """
    robots, _, dimension = patches.points.shape
    free, stretch = _without_cuts(patches.curvature, patches.points[:, 0])
    owners, slots = np.nonzero(patches.normals.any(axis=2))
    normals = patches.normals[owners, slots]
    heights = ((free - patches.points[owners, slots]) * normals).sum(axis=1)
    # Where the bends alone hold x in every direction there is no tie, and lifts only cost time.
    is_tied = np.abs(stretch).max() > _LOOSE
    lifts = _lifts(patches, inset)[owners, slots] if is_tied else np.zeros(len(owners))

    # The unknowns are x, the depth given up, and s, scaled so that the cost is their square.
    shared = dimension + 1
    per_depth = 1.0 / (_DEPTH_WORTH * _TIE_WEIGHT**0.5)
    system = np.zeros((len(owners) + 1, shared + robots))
    system[:-1, :dimension] = -normals @ stretch
    system[:-1, dimension], system[-1, dimension] = lifts * (per_depth / inset), -per_depth
    system[np.arange(len(owners)), shared + owners] = 1.0
    bounds = np.append(heights + lifts, -inset)
    facing = np.flatnonzero((slots == 0) & (patches.distance[owners] > 0.0))
    solution, binding = least_distance(system, bounds, guess=facing.tolist())

    # Dividing by ε has cost x half its digits. The binding cuts give them back.
    shortfall = bounds[binding] - system[binding] @ solution
    mend = np.linalg.lstsq(system[binding, :shared], shortfall, rcond=_TIE_WEIGHT**0.5)[0]
    return free + stretch @ (solution[:dimension] + mend[:dimension]), solution[shared:]


def _lifts(patches: Patch, inset: float) -> Array:
    """How far to raise each cut for it to bind `inset` within the optimal set.

    That set is ∩ (Xᵢ + rᵢ) (Theorem 6.2). Around a robot's region, it is the inset. Outside, it is
    nothing for the face that x is over, and enough for the others to mark where that face ends.
    """
    distance = patches.distance[:, None]
    facing = patches.normals[:, :1] * (distance[:, :, None] > 0.0)
    turns = ((patches.normals - facing) ** 2).sum(axis=2)
    lifts: Array = inset * np.sqrt(turns) + distance * turns / 2.0
    return lifts


def enclosing_center(points: Array) -> Array:
    """The point from which the farthest of `points` is nearest, to 1e-4 of their spread."""
    mean: Array = points.mean(axis=0)
    spread = float(np.abs(points - mean).max())
    if spread == 0.0:
        return mean
    # Minimise |x|² + u with u ≥ |p|² − 2 p·x, where (F + u / 2F)² stands in for F² + u.
    unit = (points - mean) / spread
    system = np.column_stack([2.0 * unit, np.full(len(unit), 2.0 * _FAR)])
    solution, _ = least_distance(system, (unit**2).sum(axis=1) + 2.0 * _FAR**2)
    center: Array = mean + spread * solution[:-1]
    return center


def _without_cuts(bends: Array, centers: Array) -> tuple[Array, Array]:
    """x₀ and S such that Σ |B(x − p)|² + ε |x|² is a constant plus |y|² at x = x₀ + S y."""
    rows = bends.reshape(-1, centers.shape[1])
    stiffness, axes = np.linalg.eigh(rows.T @ rows)
    stretch = axes / np.sqrt(np.maximum(stiffness, 0.0) + _TIE_WEIGHT)
    return stretch @ ((rows @ stretch).T @ (bends @ centers[:, :, None]).ravel()), stretch
