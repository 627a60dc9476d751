"""Keeping a robot's patch true to its region, by asking its sensor."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from sdop_ros.geometry import Array, norm
from sdop_ros.protocols.relay.record import Patch

Projector: TypeAlias = Callable[[Array], Array]

# Beside the newest cut, an older one whose height is within this share only repeats the bend.
_SAME_HEIGHT = 1e-2
# The shortest chord for measuring curvature, in units of the sensor's noise.
_CHORD_IN_NOISE = 4.0
_MIN_CHORD = 1e-4  # m
_FLAT = 1e-6
_RECHECK_FROM = 0.5  # m
# A cut this many insets from the estimate has no say in where it lies.
_IDLE_INSETS = 2.0


def revised(patch: Patch, project: Projector, x: Array, nearest: Array, noise: float) -> Patch:
    """A patch whose residual at x is x − `nearest`. One that is right already is kept as it is."""
    residual = x - nearest
    if norm(patch.residual(x) - residual) <= noise:
        return patch
    distance, heights = norm(residual), patch.heights(x)
    if distance <= noise / 2.0:
        normals = patch.normals * (heights <= noise)[:, None]
        return Patch(patch.points, normals, np.zeros_like(patch.bend))
    # A chord as long as the last step sees the corners that the next step may cross.
    step = norm(nearest - patch.points[0]) if patch.normals[0].any() else distance
    chord = max(min(step, distance), _CHORD_IN_NOISE * noise, _MIN_CHORD)
    normal = residual / distance
    heights = np.where(heights < (1.0 - _SAME_HEIGHT) * distance, heights, -np.inf)
    kept = np.argsort(-heights)[:-1]
    return Patch(
        np.vstack([nearest, patch.points[kept]]),
        np.vstack([normal, patch.normals[kept] * np.isfinite(heights[kept, None])]),
        _bend(project, x, normal, chord),
    )


def rechecked(patch: Patch, project: Projector, slot: int, noise: float) -> Patch:
    """Measure one cut again, and move it if the region has moved."""
    if not patch.normals[slot].any():
        return patch
    probe = patch.points[slot] + _RECHECK_FROM * patch.normals[slot]
    nearest = project(probe)
    distance = norm(probe - nearest)
    if abs(distance - _RECHECK_FROM) <= noise:
        return patch
    normal = (probe - nearest) / distance if distance > noise else np.zeros_like(probe)
    return _with_cut(patch, slot, nearest, normal)


def fenced(patch: Patch, project: Projector, x: Array, inset: float, noise: float) -> Patch:
    """From inside the region, find the boundary within `inset` of x that no cut shows yet.

    Only an idle cut makes way, or the cuts of a narrow region would take turns for ever.
    """
    for offset in np.vstack([np.eye(len(x)), -np.eye(len(x))]) * inset:
        heights = patch.heights(x)
        if heights.min() > -_IDLE_INSETS * inset:
            break
        probe = x + offset
        nearest = project(probe)
        distance = norm(probe - nearest)
        if distance > 2.0 * max(patch.heights(probe).max(), noise):
            patch = _with_cut(patch, int(heights.argmin()), nearest, (probe - nearest) / distance)
    return patch


def _bend(project: Projector, x: Array, normal: Array, chord: float) -> Array:
    """A root of I − ∂P/∂x along the boundary: 0 on a flat face, and 1 at a corner."""
    tangents = np.linalg.svd(normal[None])[2][1:]
    slides = [project(x + chord * along) - project(x - chord * along) for along in tangents]
    follows = np.reshape(slides, tangents.shape) @ tangents.T / (2.0 * chord)
    shares, axes = np.linalg.eigh((follows + follows.T) / 2.0)
    stiffness = np.where(shares < 1.0 - _FLAT, np.minimum(1.0 - shares, 1.0), 0.0)
    bend: Array = (axes * np.sqrt(stiffness)).T @ tangents
    return bend


def _with_cut(patch: Patch, slot: int, point: Array, normal: Array) -> Patch:
    points, normals = patch.points.copy(), patch.normals.copy()
    points[slot], normals[slot] = point, normal
    return Patch(points, normals, patch.bend)
