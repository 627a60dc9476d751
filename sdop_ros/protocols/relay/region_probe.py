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
# A cut this many insets from the estimate has no say in where it lies.
_IDLE_INSETS = 2.0


@dataclass(frozen=True, kw_only=True)
class RegionProbe:
    """Each method returns the patch itself where it finds nothing to change."""

    project: Projector
    noise: float
    """The least difference, in metres, that is worth telling."""
    inset: float
    """How far the estimate keeps from the edge of the optimal set, where there is room."""
    least_stiffness: float = 0.0

    def revised(self, patch: Patch, x: Array, nearest: Array) -> Patch:
        """A patch whose model has the true gradient at x, whose projection is `nearest`."""
        if patch.misfit(x, nearest) <= self.noise:
            return patch
        distance, heights = norm(x - nearest), patch.heights(x)
        if distance <= self.noise / 2.0:
            normals = patch.normals * (heights <= self.noise)[:, None]
            return Patch.blank(len(x))._replace(points=patch.points, normals=normals)
        heights = np.where(heights < (1.0 - _SAME_HEIGHT) * distance, heights, -np.inf)
        kept = np.argsort(-heights)[:-1]
        normal = (x - nearest) / distance
        # Half the last step: long enough to feel a corner ahead, too short for the one just left.
        step = norm(nearest - patch.points[0]) if patch.distance else distance
        chord = max(min(step / 2.0, distance), _CHORD_IN_NOISE * self.noise)
        stiffness, tangents = self._curvature(x, normal, chord)
        patch = Patch(
            np.vstack([nearest, patch.points[kept]]),
            np.vstack([normal, patch.normals[kept] * np.isfinite(heights[kept, None])]),
            tangents * np.sqrt(stiffness)[:, None],
            np.array(distance),
        )
        return self._with_edges(patch, x, tangents[stiffness == 0.0])

    def rechecked(self, patch: Patch, slot: int) -> Patch:
        """Measure one cut again, and move it if the region has moved."""
        if not patch.normals[slot].any():
            return patch
        probe = patch.points[slot] + _RECHECK_FROM * patch.normals[slot]
        nearest = self.project(probe)
        if abs(norm(probe - nearest) - _RECHECK_FROM) <= self.noise:
            return patch
        return self._with_cut(patch, slot, probe, nearest)

    def fenced(self, patch: Patch, x: Array) -> Patch:
        """From inside the region, find the boundary within an inset of x that no cut shows yet.

        Only an idle cut makes way, or the cuts of a narrow region would take turns for ever.
        """
        axes = np.eye(len(x))
        for probe in x + self.inset * np.vstack([axes, -axes]):
            heights = patch.heights(x)
            if heights.min() > -_IDLE_INSETS * self.inset:
                break
            nearest = self.project(probe)
            if norm(probe - nearest) > 2.0 * max(patch.heights(probe).max(), self.noise):
                patch = self._with_cut(patch, int(heights.argmin()), probe, nearest)
        return patch

    def _curvature(self, x: Array, normal: Array, chord: float) -> tuple[Array, Array]:
        """The eigenvalues and axes of I − ∂P/∂x along the boundary: 0 if flat, 1 at a corner."""
        tangents = np.linalg.svd(normal[None])[2][1:]
        slides = [self.project(x + way) - self.project(x - way) for way in chord * tangents]
        follows = np.reshape(slides, tangents.shape) @ tangents.T / (2.0 * chord)
        shares, axes = np.linalg.eigh((follows + follows.T) / 2.0)
        flat = shares > 1.0 - max(_FLAT, _ROUNDING * norm(x) / chord)
        return np.clip(
            np.where(flat, 0.0, 1.0 - shares), self.least_stiffness, 1.0
        ), axes.T @ tangents

    def _with_edges(self, patch: Patch, x: Array, flat_ways: Array) -> Patch:
        """Add cuts where a flat face ends close by. Nothing else keeps the tie-break on it."""
        slots = (np.argsort(patch.heights(x)[1:]) + 1).tolist()
        for way in (*flat_ways, *-flat_ways):
            probe = x + _IDLE_INSETS * self.inset * way
            nearest = self.project(probe)
            lag = float((probe - nearest) @ way)
            if slots and lag > max(self.inset / 10.0, self.noise):
                patch = self._with_cut(patch, slots.pop(0), probe, nearest)
        return patch

    def _with_cut(self, patch: Patch, slot: int, probe: Array, nearest: Array) -> Patch:
        points, normals = patch.points.copy(), patch.normals.copy()
        distance = norm(probe - nearest)
        points[slot] = nearest
        normals[slot] = (probe - nearest) / distance if distance > self.noise else 0.0
        return patch._replace(points=points, normals=normals)
