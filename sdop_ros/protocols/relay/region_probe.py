"""Keeping a robot's patch true to its region, by asking its sensor."""

from dataclasses import dataclass

import numpy as np

from sdop_ros.geometry import Array, norm
from sdop_ros.protocols.relay.oblique_projection import Projector
from sdop_ros.protocols.relay.record import Patch

# An older cut whose height is within this share of the newest's only repeats the curvature.
_SAME_HEIGHT = 1e-2
# The shortest chord for measuring curvature, in units of the sensor's noise.
_CHORD_IN_NOISE = 4.0
_FLAT = 1e-6
_ROUNDING = 1e-15
_RECHECK_FROM = 0.5  # m
# A cut this many insets from the estimate does not affect it.
_INACTIVE_INSETS = 2.0


@dataclass(frozen=True, kw_only=True)
class RegionProbe:
    """Each method returns the patch itself where it finds nothing to change."""

    project: Projector
    noise: float
    """The least difference, in metres, that is worth reporting."""
    inset: float
    """How far the estimate keeps from the edge of the optimal set, where there is room."""
    least_curvature: float = 0.0
    rounding: float = 0.0
    """How far the rounding of the last record may have put x outside the region."""

    def revised(self, patch: Patch, x: Array, nearest: Array) -> Patch:
        """A patch whose model has the true gradient at x, whose projection is `nearest`."""
        if patch.residual(x, nearest) <= self.noise:
            return patch
        distance, heights = norm(x - nearest), patch.heights(x)
        if distance <= max(self.noise / 2.0, self.rounding):
            normals = patch.normals * (heights <= max(self.noise, self.rounding))[:, None]
            return Patch.blank(len(x))._replace(points=patch.points, normals=normals)
        heights = np.where(heights < (1.0 - _SAME_HEIGHT) * distance, heights, -np.inf)
        kept = np.argsort(-heights)[:-1]
        normal = (x - nearest) / distance
        # Half the last step: long enough to detect the next corner, too short for the last one.
        step = norm(nearest - patch.points[0]) if patch.distance else distance
        chord = max(min(step / 2.0, distance), _CHORD_IN_NOISE * self.noise)
        curvatures, tangents = self._curvature(x, normal, chord)
        patch = Patch(
            np.vstack([nearest, patch.points[kept]]),
            np.vstack([normal, patch.normals[kept] * np.isfinite(heights[kept, None])]),
            tangents * np.sqrt(curvatures)[:, None],
            np.array(distance),
        )
        return self._with_edges(patch, x, tangents[curvatures == 0.0])

    def rechecked(self, patch: Patch, cut: int) -> Patch:
        """Measure one cut again, and move it if the region has moved."""
        if not patch.normals[cut].any():
            return patch
        probe = patch.points[cut] + _RECHECK_FROM * patch.normals[cut]
        nearest = self.project(probe)
        if abs(norm(probe - nearest) - _RECHECK_FROM) <= self.noise:
            return patch
        return self._with_cut(patch, cut, probe, nearest)

    def with_nearby_boundary(self, patch: Patch, x: Array) -> Patch:
        """From inside the region, find the boundary within an inset of x that no cut shows yet.

        Only an inactive cut is replaced, or the cuts of a narrow region would cycle for ever.
        """
        axes = np.eye(len(x))
        for probe in x + self.inset * np.vstack([axes, -axes]):
            heights = patch.heights(x)
            if heights.min() > -_INACTIVE_INSETS * self.inset:
                break
            nearest = self.project(probe)
            if norm(probe - nearest) > 2.0 * max(patch.heights(probe).max(), self.noise):
                patch = self._with_cut(patch, int(heights.argmin()), probe, nearest)
        return patch

    def _curvature(self, x: Array, normal: Array, chord: float) -> tuple[Array, Array]:
        """The eigenvalues and axes of I − ∂P/∂x along the boundary: 0 if flat, 1 at a corner."""
        tangents = np.linalg.svd(normal[None])[2][1:]
        differences = [
            self.project(x + direction) - self.project(x - direction)
            for direction in chord * tangents
        ]
        jacobian = np.reshape(differences, tangents.shape) @ tangents.T / (2.0 * chord)
        shares, axes = np.linalg.eigh((jacobian + jacobian.T) / 2.0)
        flat = shares > 1.0 - max(_FLAT, _ROUNDING * norm(x) / chord)
        return np.clip(
            np.where(flat, 0.0, 1.0 - shares), self.least_curvature, 1.0
        ), axes.T @ tangents

    def _with_edges(self, patch: Patch, x: Array, flat_directions: Array) -> Patch:
        """Add cuts where a flat face ends close by. Nothing else keeps the tie-break on it."""
        spare_cuts = (np.argsort(patch.heights(x)[1:]) + 1).tolist()
        for direction in (*flat_directions, *-flat_directions):
            probe = x + _INACTIVE_INSETS * self.inset * direction
            nearest = self.project(probe)
            overhang = float((probe - nearest) @ direction)
            if spare_cuts and overhang > max(self.inset / 10.0, self.noise):
                patch = self._with_cut(patch, spare_cuts.pop(0), probe, nearest)
        return patch

    def _with_cut(self, patch: Patch, cut: int, probe: Array, nearest: Array) -> Patch:
        points, normals = patch.points.copy(), patch.normals.copy()
        distance = norm(probe - nearest)
        points[cut] = nearest
        normals[cut] = (probe - nearest) / distance if distance > self.noise else 0.0
        return patch._replace(points=points, normals=normals)
