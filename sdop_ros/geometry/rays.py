"""Many rays at once against the two primitives that every shape reduces to."""

import numpy as np

from sdop_ros.geometry.vectors import Array


def enter_unit_ball(origin: Array, directions: Array) -> Array:
    """The least s ≥ 0 with |origin + s·direction| ≤ 1, or inf, for each row of `directions`."""
    outside = float(origin @ origin) - 1.0
    if outside <= 0.0:
        return np.zeros(len(directions))
    closing = -(directions @ origin)
    discriminant = closing**2 - outside * np.einsum("ij,ij->i", directions, directions)
    hits = (closing > 0.0) & (discriminant >= 0.0)
    entry = np.full(len(directions), np.inf)
    entry[hits] = outside / (closing[hits] + np.sqrt(discriminant[hits]))
    return entry


def enter_halfspaces(normals: Array, offsets: Array, origin: Array, directions: Array) -> Array:
    """The least s ≥ 0 with normals·(origin + s·direction) ≤ offsets, or inf, for each row."""
    room = offsets - normals @ origin
    leaving = directions @ normals.T
    with np.errstate(divide="ignore", invalid="ignore"):
        crossing = room / leaving
    entry = np.where(leaving < 0.0, crossing, 0.0).max(axis=1, initial=0.0)
    leave = np.where(leaving > 0.0, crossing, np.inf).min(axis=1)
    runs_alongside = ((leaving == 0.0) & (room < 0.0)).any(axis=1)
    return np.where((entry <= leave) & ~runs_alongside, entry, np.inf)
