"""Minimising the model where curvature leaves no tie, at a cost that is linear in the fleet.

Once it is known which cut of each robot is highest, the model is a quadratic in x alone.
"""

import numpy as np
from numpy.typing import NDArray

from sdop_ros.geometry import Array
from sdop_ros.protocols.relay.least_distance import least_distance

_NEWTON_STEPS = 4


def minimise(
    hessian: Array, pull: Array, normals: Array, offsets: Array, facing: NDArray[np.bool_]
) -> tuple[Array, Array]:
    """Minimise x·Hx − 2 pull·x + Σ sᵢ², and give x and s. H must be positive definite.

    sᵢ is the largest of 0 and robot i's heights, normals·x − offsets. The robots that are
    `facing` are first taken to be over their first cut, and the others to be within all cuts.
    """
    robots, cuts, dimension = normals.shape
    # One more cut, whose height is always 0, stands for being within all the others.
    planes = np.zeros((robots, cuts + 1, dimension + 1))
    planes[:, 1:, :-1], planes[:, 1:, -1] = normals, offsets
    flat, first = planes.reshape(-1, dimension + 1), np.arange(robots) * (cuts + 1)

    def quadratic(chosen: NDArray[np.intp]) -> tuple[Array, Array]:
        rows = flat.take(first + chosen, axis=0)
        products = rows.T @ rows
        return hessian + products[:-1, :-1], pull + products[:-1, -1]

    def heights_at(x: Array) -> Array:
        heights: Array = (flat[:, :-1] @ x - flat[:, -1]).reshape(robots, -1)
        return heights

    highest = facing.astype(np.intp)
    for _ in range(_NEWTON_STEPS):
        x = np.asarray(np.linalg.solve(*quadratic(chosen := highest)), dtype=np.float64)
        highest = (heights := heights_at(x)).argmax(axis=1)
        if not (unsure := highest != chosen).any():
            return x, heights.max(axis=1)
    # Newton's method circles a point where two cuts are level. Only their robots need constraints.
    while True:
        x = _with_constraints(*quadratic(np.where(unsure, 0, chosen)), planes[unsure, 1:])
        heights = heights_at(x)
        if not (wrong := (heights.argmax(axis=1) != chosen) & ~unsure).any():
            return x, heights.max(axis=1)
        unsure |= wrong


def _with_constraints(hessian: Array, pull: Array, planes: Array) -> Array:
    """The same minimum, with an unknown sᵢ for each robot in `planes`."""
    robots, cuts, _ = planes.shape
    basis = np.linalg.inv(np.linalg.cholesky(hessian)).T
    free = basis @ (basis.T @ pull)
    rows = planes.reshape(robots * cuts, -1)
    system = np.hstack([-rows[:, :-1] @ basis, np.eye(robots).repeat(cuts, axis=0)])
    bounds = rows[:, :-1] @ free - rows[:, -1]
    highest = bounds.reshape(robots, cuts).argmax(axis=1) + cuts * np.arange(robots)
    solution, _ = least_distance(system, bounds, guess=highest.tolist())
    point: Array = free + basis @ solution[: len(free)]
    return point
