"""Convex hulls of points. scipy is imported where it is used, to keep most agents small."""

import math

import numpy as np
from numpy.typing import ArrayLike

from sdop_ros.geometry.convex import ConvexSet
from sdop_ros.geometry.rays import enter_halfspaces
from sdop_ros.geometry.vectors import Array, norm, vector

# Beyond three dimensions a hull can have too many faces to list.
_FACED_DIMENSIONS = (2, 3)
_FLAT = 1e-9
_FEW_EDGES = 16


class Polytope(ConvexSet):
    """The hull of `vertices`, which may be flat. A polygon keeps them in anticlockwise order."""

    def __init__(self, vertices: ArrayLike) -> None:
        self.vertices = vector(vertices)
        self._faces: tuple[Array, Array] | None = None
        dimension = self.vertices.shape[1]
        spread = self.vertices - self.vertices[0]
        if dimension in _FACED_DIMENSIONS and np.linalg.matrix_rank(spread, _FLAT) == dimension:
            from scipy.spatial import ConvexHull

            hull = ConvexHull(self.vertices)
            self.vertices = self.vertices[hull.vertices]
            self._faces = hull.equations[:, :-1], -hull.equations[:, -1]
        center = self.vertices.mean(axis=0)
        super().__init__(center, np.linalg.norm(self.vertices - center, axis=1).max())
        self._edges = np.roll(self.vertices, -1, axis=0) - self.vertices
        self._edge_squares = (self._edges**2).sum(axis=1)
        self._few_edges: list[list[float]] = []
        if self._faces is not None and dimension == 2 and len(self.vertices) <= _FEW_EDGES:
            edges = self.vertices, self._edges, self._edge_squares
            self._few_edges = np.column_stack(edges).tolist()
        if self._faces is None or dimension != 2:
            # Now, because a first import in the middle of a drive would stall the robot.
            from scipy.optimize import nnls

            self._nnls = nnls

    def depth(self, point: Array) -> float:
        """How far inside the nearest face a point is: negative outside, 0 without faces."""
        if self._faces is None:
            return 0.0
        normals, offsets = self._faces
        return float((offsets - normals @ point).min())

    def project(self, point: Array) -> Array:
        if self._few_edges:
            return self._project_onto_few_edges(point)
        if self.depth(point) > 0.0:
            return point
        if self._faces is not None and self.dimension == 2:
            return self._project_onto_edges(point)
        return self._project_onto_hull(point)

    def _project_onto_few_edges(self, point: Array) -> Array:
        """The same as for many, without numpy's cost for each call."""
        x, y = point.tolist()
        least, nearest = math.inf, point
        for corner_x, corner_y, edge_x, edge_y, square in self._few_edges:
            dx, dy = x - corner_x, y - corner_y
            if dx * edge_y >= dy * edge_x:
                along = min(max((dx * edge_x + dy * edge_y) / square, 0.0), 1.0)
                if (gap := math.hypot(dx - along * edge_x, dy - along * edge_y)) < least:
                    least = gap
                    nearest = np.array([corner_x + along * edge_x, corner_y + along * edge_y])
        return nearest

    def _project_onto_edges(self, point: Array) -> Array:
        offsets = point - self.vertices
        along = np.einsum("ij,ij->i", offsets, self._edges) / self._edge_squares
        gaps = offsets - np.minimum(np.maximum(along, 0.0), 1.0)[:, None] * self._edges
        nearest: Array = point - gaps[np.einsum("ij,ij->i", gaps, gaps).argmin()]
        return nearest

    def _project_onto_hull(self, point: Array) -> Array:
        """Minimise |Σ wᵢ(vᵢ − p)|² + (Σ wᵢ − 1)² over w ≥ 0; w / Σ w weighs the nearest point."""
        scale = norm(point - self.center) + self.reach or 1.0
        system = np.vstack([(self.vertices - point).T / scale, np.ones(len(self.vertices))])
        weights, _ = self._nnls(system, np.eye(len(system))[-1], maxiter=100 * len(self.vertices))
        nearest: Array = weights @ self.vertices / weights.sum()
        return point if norm(nearest - point) < 1e-13 * scale else nearest

    def support(self, direction: Array) -> Array:
        farthest: Array = self.vertices[(self.vertices @ direction).argmax()]
        return farthest

    def cast_ray(self, origin: Array, direction: Array) -> float:
        if self._faces is None:
            return super().cast_ray(origin, direction)
        return float(self.cast_rays(origin, direction[None])[0])

    def cast_rays(self, origin: Array, directions: Array) -> Array:
        if self._faces is None:
            return super().cast_rays(origin, directions)
        return enter_halfspaces(*self._faces, origin, directions)
