import numpy as np
import pytest
from scipy.optimize import nnls

from sdop_ros.protocols.relay.least_distance import least_distance


def by_scipy(system, bounds):
    columns = np.vstack([system.T, bounds])
    target = np.eye(len(columns))[-1]
    miss = columns @ nnls(columns, target, maxiter=10_000)[0] - target
    return -miss[:-1] / miss[-1]


@pytest.mark.parametrize("shape", [(1, 1), (3, 8), (30, 2), (40, 15)])
def test_it_agrees_with_scipy_whatever_the_guess_and_with_rows_repeated(shape):
    rng = np.random.default_rng(shape)
    for _ in range(10):
        system = rng.normal(size=shape)
        bounds = system @ rng.normal(size=shape[1]) - rng.exponential(size=shape[0])
        expected = by_scipy(system, bounds)
        twice = np.vstack([system, system]), np.tile(bounds, 2)
        for guess in ([], [0], rng.permutation(shape[0])[: shape[1]].tolist()):
            solution, binding = least_distance(*twice, guess=guess)
            assert solution == pytest.approx(expected, abs=1e-9)
            assert twice[0][binding] @ solution == pytest.approx(twice[1][binding], abs=1e-9)
