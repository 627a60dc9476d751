"""Flat faces, fitted along the rays: a panel, a wall, a box or any other convex polygon."""

import math
from itertools import pairwise

import numpy as np

from sdop_ros.geometry import Array, ConvexSet
from sdop_ros.sensing.fitting.convex_hull import Polygon
from sdop_ros.sensing.fitting.model import (
    Misfit,
    Model,
    dots,
    normal_variances,
    parameter_price,
    prices,
)
from sdop_ros.sensing.fitting.surface_points import SurfacePoints

# A real wall reads wavy, and is still flat. A lone face may stray by this share of its length.
_WAVINESS = 0.01
# A ray cannot have met a face whose normal it follows more closely than this cosine.
_FROM_BEHIND = 0.2
_NEVER = 1e6
# Beams spread out along a face as they graze it, but are trusted only down to this cosine.
_GRAZING = 0.4
# Two faces meet in a corner if each was seen to within this many beams of it.
_BEAMS_TO_CORNER = 3.0


class PolygonFit(Model):
    """The points x with normals·x ≤ offsets."""

    def __init__(self, angles: Array, offsets: Array, surface: SurfacePoints) -> None:
        self.name = "flat face" if len(angles) == 1 else f"{len(angles)} faces"
        self.parameters, self.surface = 2 * len(angles), surface
        self._angles, self._offsets = angles, offsets
        self._normals = np.column_stack([np.cos(angles), np.sin(angles)])
        self._tangents = np.column_stack([-self._normals[:, 1], self._normals[:, 0]])
        gaps, cosines = (
            surface.points @ self._normals.T - offsets,
            surface.directions @ self._normals.T,
        )
        variances = normal_variances(surface.variances[:, None], cosines)
        if len(angles) == 1:
            length = float(np.ptp(surface.points @ self._tangents[0]))
            variances += (_WAVINESS * length) ** 2
        # A ray enters by the face that its point is farthest outside of, measured along the ray.
        self._outside = gaps / np.sqrt(variances) - _NEVER * (cosines > _FROM_BEHIND)
        self._faces = self._outside.argmax(axis=1)
        chosen = np.arange(len(gaps)), self._faces
        self.misfit = Misfit(self._normals[self._faces], gaps[chosen], variances[chosen])
        self._cosines = cosines[chosen]
        slips = surface.variances * self._cosines * self.misfit.gaps / self.misfit.variances
        feet = surface.points - slips[:, None] * surface.directions
        self._along = dots(feet, self._tangents[self._faces])

    def against(self, surface: SurfacePoints) -> "PolygonFit":
        return PolygonFit(self._angles, self._offsets, surface)

    def refined(self) -> "PolygonFit":
        weights, gaps, faces, count = (
            self.misfit.weights,
            self.misfit.gaps,
            self._faces,
            len(self._angles),
        )
        kept = np.bincount(faces, minlength=count) > 1
        if not kept.any():
            return self
        total = np.maximum(np.bincount(faces, weights, count), 1e-12)
        middles = np.bincount(faces, weights * self._along, count) / total
        shifts = np.bincount(faces, weights * gaps, count) / total
        arms = self._along - middles[faces]
        stiffness = np.bincount(faces, weights * arms**2, count) + 1.0
        turns = np.bincount(faces, weights * arms * gaps, count) / stiffness
        offsets = (self._offsets + shifts) * np.cos(turns) - middles * np.sin(turns)
        return PolygonFit((self._angles - turns)[kept], offsets[kept], self.surface)

    def pruned(self) -> "PolygonFit":
        """Without the faces that do not pay for themselves, such as one across a concavity."""
        kept, outside = np.arange(len(self._angles)), self._outside
        while len(kept) > 1:
            second, first = np.sort(outside, axis=1)[:, -2:].T
            losses = prices(second**2) - prices(first**2)
            worth = np.bincount(outside.argmax(axis=1), losses, len(kept))
            if worth.min() > 2.0 * parameter_price(self.surface):
                break
            kept = kept[np.arange(len(kept)) != worth.argmin()]
            outside = self._outside[:, kept]
        if len(kept) == len(self._angles):
            return self
        return PolygonFit(self._angles[kept], self._offsets[kept], self.surface)

    def seen_part(self) -> ConvexSet:
        inliers = self.misfit.inliers
        spacings = self.surface.widths / np.maximum(np.abs(self._cosines), _GRAZING)
        sides = []
        for face in np.argsort(self._angles % math.tau):
            on_face = inliers & (self._faces == face)
            if on_face.any():
                along, spacing = self._along[on_face], spacings[on_face]
                # On average a face ends half way to the first beam that misses it.
                ends = [(along - spacing / 2.0).min(), (along + spacing / 2.0).max()]
                sides.append((face, ends, _BEAMS_TO_CORNER * spacing.max()))
        if not sides:
            return Polygon(self.surface.points)
        for (a, a_ends, a_reach), (b, b_ends, b_reach) in pairwise([*sides, sides[0]]):
            turn = self._angles[b] - self._angles[a]
            if (sine := math.sin(turn)) > 1e-6:
                on_a = (self._offsets[b] - self._offsets[a] * math.cos(turn)) / sine
                on_b = (self._offsets[b] * math.cos(turn) - self._offsets[a]) / sine
                if on_a - a_ends[1] < a_reach and b_ends[0] - on_b < b_reach:
                    a_ends[1], b_ends[0] = on_a, on_b
        return Polygon(
            [
                self._offsets[face] * self._normals[face] + end * self._tangents[face]
                for face, ends, _ in sides
                for end in ends
            ]
        )
