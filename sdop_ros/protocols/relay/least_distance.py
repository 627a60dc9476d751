"""The one kind of optimisation that the relay protocol needs.

scipy has nnls, but importing scipy.optimize would take an agent over its memory budget.
"""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from sdop_ros.geometry import Array, norm

_ROUNDING = 1e-15
_DEPENDENT = 1e-13
# Rounding can make rows that tie cycle for ever. Any of their answers will do.
_MAX_ITERATIONS_PER_ROW = 4


def least_distance(
    system: Array, bounds: Array, guess: Sequence[int] = ()
) -> tuple[Array, list[int]]:
    """The shortest z with system·z ≥ bounds, and the rows that bind. There must be such a z.

    This is Lawson and Hanson's method: the nonnegative least-squares fit of the rows to the last
    axis leaves a multiple of z. A `guess` at the binding rows only saves time.
    """
    scale = norm(bounds) or 1.0
    rows = np.zeros((len(system) + 1, system.shape[1] + 1))
    rows[:-1, :-1], rows[:-1, -1], rows[-1, -1] = system, bounds / scale, 1.0
    binding = list(guess)
    while (weights := _fit(rows, binding)).min(initial=1.0) <= 0.0:
        binding = [*compress(binding, weights > 0.0)]
    residual = weights @ rows[binding] - rows[-1]
    rejected: list[int] = []
    for _ in range(_MAX_ITERATIONS_PER_ROW * len(rows)):
        violations = -(rows @ residual)
        violations[[*binding, *rejected, -1]] = 0.0
        if violations[worst := int(violations.argmax())] <= _ROUNDING:
            break
        if (activated := _activate(rows, binding, weights, worst)) is None:
            rejected.append(worst)
        else:
            (binding, weights), rejected = activated, []
            residual = weights @ rows[binding] - rows[-1]
    return residual[:-1] * (-scale / residual[-1]), binding


def _activate(
    rows: Array, binding: list[int], weights: Array, row: int
) -> tuple[list[int], Array] | None:
    """Let `row` bind, and release the rows whose weights reach zero on the way to the new fit."""
    binding, weights = [*binding, row], np.append(weights, 0.0)
    fit = _fit(rows, binding)
    if fit[-1] <= 0.0:
        return None
    while (falling := np.flatnonzero(fit <= 0.0)).size:
        shares = weights[falling] / (weights[falling] - fit[falling])
        weights = weights + shares.min() * (fit - weights)
        weights[falling[shares.argmin()]] = 0.0
        binding, weights = [*compress(binding, weights > 0.0)], weights[weights > 0.0]
        fit = _fit(rows, binding)
    return binding, fit


def _fit(rows: Array, chosen: list[int]) -> Array:
    """The weights that fit the chosen rows to the last row, or zeros if they are dependent."""
    count = len(chosen)
    if not 0 < count <= rows.shape[1]:
        return np.zeros(count)
    triangle = np.asarray(np.linalg.qr(rows[[*chosen, -1]].T, mode="r"))[:count]
    if abs(triangle[-1, -2]) <= _DEPENDENT * norm(rows[chosen[-1]]):
        return np.zeros(count)
    try:
        return np.linalg.solve(triangle[:, :-1], triangle[:, -1]).astype(np.float64, copy=False)
    except np.linalg.LinAlgError:
        return np.zeros(count)
