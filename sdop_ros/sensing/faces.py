"""Flat faces, fitted along the rays: a panel, a wall, a box or any other convex polygon."""

import math
from itertools import pairwise

import numpy as np

from sdop_ros.geometry import Array, ConvexSet, Polytope, norm, vector
from sdop_ros.sensing.marks import Marks
from sdop_ros.sensing.model import PARAMETER_COST, ROUGHNESS, Misfit, Model, dots, normal_variances
from sdop_ros.sensing.view import Indices

_PLACES_FOR_CORNERS = 40
# A ray cannot have met a face whose normal it follows more closely than this cosine.
_FROM_BEHIND = 0.2
# Beams spread out along a face as they graze it, but are trusted only down to this cosine.
_GRAZING = 0.4
_MAX_TURN = 0.3  # rad in one step
# Two faces meet in a corner if each was seen to within this many beams of it.
_BEAMS_TO_CORNER = 3.0
# Marks that leave no wider gap about their middle go all the way round.
_OPEN = 1.0  # rad


class Faces(Model):
    """The points x with normals·x ≤ offsets."""

    def __init__(self, angles: Array, offsets: Array, marks: Marks) -> None:
        self.name = "flat face" if len(angles) == 1 else f"{len(angles)} faces"
        self.parameters, self.marks = 2 * len(angles), marks
        self._angles, self._offsets = angles, offsets
        self._normals = np.column_stack([np.cos(angles), np.sin(angles)])
        self._tangents = np.column_stack([-self._normals[:, 1], self._normals[:, 0]])
        gaps, cosines = marks.points @ self._normals.T - offsets, marks.directions @ self._normals.T
        variances = normal_variances(marks.variances[:, None], cosines)
        # A ray enters by the face that its mark is farthest outside of, measured along the ray.
        outside = gaps / np.sqrt(variances) - 1e6 * (cosines > _FROM_BEHIND)
        self._faces = outside.argmax(axis=1)
        chosen = np.arange(len(gaps)), self._faces
        self.misfit = Misfit(gaps[chosen], variances[chosen])
        self._cosines = cosines[chosen]
        slips = marks.variances * self._cosines * self.misfit.gaps / self.misfit.variances
        feet = marks.points - slips[:, None] * marks.directions
        self._along = dots(feet, self._tangents[self._faces])

    def against(self, marks: Marks) -> "Faces":
        return Faces(self._angles, self._offsets, marks)

    def refined(self) -> "Faces":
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
        turns = np.clip(turns, -_MAX_TURN, _MAX_TURN)
        offsets = (self._offsets + shifts) * np.cos(turns) - middles * np.sin(turns)
        return Faces((self._angles - turns)[kept], offsets[kept], self.marks)

    def seen_part(self) -> ConvexSet:
        inliers = self.misfit.inliers
        spacings = self.marks.widths / np.maximum(np.abs(self._cosines), _GRAZING)
        sides = []
        for face in np.argsort(self._angles % math.tau):
            on_face = inliers & (self._faces == face)
            if on_face.any():
                along, spacing = self._along[on_face], spacings[on_face]
                # On average a face ends half way to the first beam that misses it.
                ends = [(along - spacing / 2.0).min(), (along + spacing / 2.0).max()]
                sides.append((face, ends, _BEAMS_TO_CORNER * spacing.max()))
        if not sides:
            return Polytope(self.marks.points)
        for (a, a_ends, a_reach), (b, b_ends, b_reach) in pairwise([*sides, sides[0]]):
            turn = self._angles[b] - self._angles[a]
            if (sine := math.sin(turn)) > 1e-6:
                on_a = (self._offsets[b] - self._offsets[a] * math.cos(turn)) / sine
                on_b = (self._offsets[b] * math.cos(turn) - self._offsets[a]) / sine
                if on_a - a_ends[1] < a_reach and b_ends[0] - on_b < b_reach:
                    a_ends[1], b_ends[0] = on_a, on_b
        return Polytope(
            [
                self._offsets[face] * self._normals[face] + end * self._tangents[face]
                for face, ends, _ in sides
                for end in ends
            ]
        )


def fit_face(marks: Marks) -> Faces:
    """A first guess at a single face."""
    if len(marks.points) < 3:
        x, y = -marks.directions[0]
        return Faces(vector([math.atan2(y, x)]), vector([marks.points[0] @ (x, y)]), marks)
    return _faces_of(marks, _moments(marks).sum(axis=1, keepdims=True))


def fit_faces(marks: Marks) -> Faces | None:
    """A first guess at a polygon: the cheapest way to cut the chain of marks into lines."""
    count = len(marks.points)
    if count < 4:
        return None
    running = np.cumsum(_moments(marks)[:, _in_order(marks)], axis=1)
    cuts = np.linspace(0, count, min(count, _PLACES_FOR_CORNERS) + 1).astype(np.intp)
    running = np.column_stack([np.zeros(len(running)), running])[:, cuts]
    stops, starts = np.nonzero(cuts[:, None] - cuts > 1)
    xx, xy, yy = _scatter(running[:6, stops] - running[:6, starts])
    costs = np.full((len(cuts), len(cuts)), np.inf)
    costs[stops, starts] = (xx + yy) / 2.0 - np.hypot((xx - yy) / 2.0, xy) + 2.0 * PARAMETER_COST
    best, previous = np.zeros(len(cuts)), [0]
    for stop in range(1, len(cuts)):
        totals = best + costs[stop]
        previous.append(int(totals.argmin()))
        best[stop] = totals[previous[-1]]
    corners = [len(cuts) - 1]
    while corners[-1]:
        corners.append(previous[corners[-1]])
    return _faces_of(marks, np.diff(running[:, corners[::-1]], axis=1))


def _moments(marks: Marks) -> Array:
    """About the first mark, since a fleet's frame may have its origin far away."""
    x, y = (marks.points - marks.points[0]).T
    rows = np.array([np.ones(len(x)), x, y, x * x, x * y, y * y, *marks.directions.T])
    moments: Array = rows / (marks.variances + ROUGHNESS**2)
    return moments


def _scatter(moments: Array) -> tuple[Array, Array, Array]:
    total, x, y, xx, xy, yy = moments[:6]
    return xx - x * x / total, xy - x * y / total, yy - y * y / total


def _faces_of(marks: Marks, moments: Array) -> Faces:
    """The line through each column of moments, facing the scanner."""
    xx, xy, yy = _scatter(moments)
    angles = np.arctan2(2.0 * xy, xx - yy) / 2.0 + math.pi / 2.0
    angles += math.pi * (np.cos(angles) * moments[6] + np.sin(angles) * moments[7] > 0.0)
    x, y = moments[1:3] / moments[0] + marks.points[0, :, None]
    return Faces(angles, x * np.cos(angles) + y * np.sin(angles), marks)


def _in_order(marks: Marks) -> Indices:
    """Anticlockwise about a point behind the surface, from one end or else from a corner."""
    offsets = marks.points - marks.points.mean(axis=0)
    distances = np.hypot(*offsets.T)
    ahead = marks.directions.sum(axis=0)
    ahead /= norm(ahead) or 1.0
    one_sided = max(float((marks.directions @ ahead).min()), 0.0)
    # Drawn toward their scanners, the two sides of a thin thing come apart.
    offsets = offsets - one_sided * distances.max() * ahead - 5.0 * ROUGHNESS * marks.directions
    angles = np.arctan2(offsets[:, 1], offsets[:, 0])
    order = np.argsort(angles)
    gaps = np.diff(angles[order], prepend=angles.max() - math.tau)
    first = gaps.argmax() if gaps.max() > _OPEN else distances[order].argmax()
    return np.roll(order, -first)
