"""The one kind of optimisation that the relay protocol needs."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import nnls

from sdop_ros.geometry import Array, norm


def shortest(system: Array, bounds: Array) -> tuple[Array, NDArray[np.bool_]]:
    """The shortest z with system·z ≥ bounds, and the rows that bind. There must be such a z.

    This is Lawson and Hanson's reduction of a least-distance problem to nnls.
    """
    scale = norm(bounds) or 1.0
    columns = np.concatenate([system.T, bounds[None] / scale])
    target = np.zeros(len(columns))
    target[-1] = 1.0
    weights, _ = nnls(columns, target, maxiter=100 * len(bounds))
    miss = columns @ weights - target
    return miss[:-1] * (-scale / miss[-1]), weights > 0.0
