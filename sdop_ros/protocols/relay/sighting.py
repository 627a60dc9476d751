"""The nearest point of a region, from a sensor that looks at it askew."""

import numpy as np

from sdop_ros.geometry import Array, norm
from sdop_ros.protocols.relay.survey import Projector

PRECISION = 1e-5  # m
_MAX_ROUNDS = 200


def nearest_point(look: Projector, x: Array) -> Array:
    """Search along the boundary. Every answer is a point of the region, so the nearest wins."""
    best = look(x)
    stride = norm(x - best) / 2.0
    for _ in range(_MAX_ROUNDS):
        if stride < PRECISION / 10.0 or len(x) == 1:
            break
        tangents = np.linalg.svd((x - best)[None])[2][1:]
        answers = [look(best + stride * along) for along in (*tangents, *-tangents)]
        found = min(answers, key=lambda point: norm(x - point))
        if norm(x - found) < norm(x - best):
            best = found
        else:
            stride /= 4.0
    return best
