"""Telling walls and furniture, which divide a fleet, from legs and pillars, which do not."""

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from sdop_ros.geometry import Array
from sdop_ros.motion.avoidance.obstacle_map import one_per_cell

_SHORTEST_BARRIER = 0.9  # m
_ANGLES = np.radians(np.arange(0.0, 180.0, 10.0))
_AXES = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])


def barriers(points: Array, inflation: float) -> Array:
    """Those of the `points` that are on something long.

    Things count as one if a robot that needs `inflation` metres cannot pass between them.
    """
    if not len(points):
        return points
    # Thinned, because the number of close pairs grows with the square of the density.
    thinned = points[one_per_cell(points, inflation / 2.0)]
    tree, count = cKDTree(thinned), len(thinned)
    pairs = tree.query_pairs(2.0 * inflation, output_type="ndarray")
    links = coo_matrix((np.ones(len(pairs), dtype=bool), pairs.T), shape=(count, count))
    labels = connected_components(links, directed=False)[1]
    order = np.argsort(labels, kind="stable")
    along, firsts = thinned[order] @ _AXES, np.flatnonzero(np.diff(labels[order], prepend=-1))
    lengths = (np.maximum.reduceat(along, firsts) - np.minimum.reduceat(along, firsts)).max(axis=1)
    is_long = (lengths >= _SHORTEST_BARRIER)[labels]
    # Gaps that no robot fits through are filled, so that no step between two cells does either.
    ends = thinned[pairs[is_long[pairs[:, 0]]]]
    middles = ends[np.hypot(*(ends[:, 0] - ends[:, 1]).T) > inflation].mean(axis=1)
    middles = middles[one_per_cell(middles, inflation / 4.0)]
    fillers = middles[tree.query(middles)[0] > inflation / 2.0]
    return np.concatenate([points[is_long[tree.query(points)[1]]], fillers])


def divides(barrier: Array, slots: Array, margin: float) -> bool:
    """Whether any point of `barrier` is within about `margin` of the convex hull of the slots."""
    along, spans = barrier @ _AXES, slots @ _AXES
    inside = (along > spans.min(axis=0) - margin) & (along < spans.max(axis=0) + margin)
    return bool(inside.all(axis=1).any())
