"""Swerving around whatever is just ahead."""

import numpy as np

from sdop_ros.geometry import Array, norm

MARGIN = 0.02
"""Metres beyond the clearance at which robots aim to pass, so that they need not brake."""
_TURNS = np.radians(np.arange(-120.0, 121.0, 5.0))
_COS, _SIN = np.cos(_TURNS), np.sin(_TURNS)
# Two robots that meet head-on both keep right, and so do any number that meet in a ring.
_KEEP_RIGHT = 0.3  # rad
_KEEP_SIDE = 0.6  # rad
_BACK_OFF = 0.3  # rad, at the clearance
_SHORT_STEPS = (0.15, 0.04)  # m, for where no long step is clear
_TINY = 1e-9  # m


def shadows(distances: Array, inflations: Array, reach: float) -> Array:
    """For each disc, the angle off its bearing within which a step of `reach` would enter it.

    A long step must clear the tangent, at sin φ = inflation / distance. A short one need only end
    outside, by the law of cosines. From just inside a disc, a step must lead outward.
    """
    tangents = np.sqrt(np.maximum(distances**2 - inflations**2, 0.0))
    ending = (tangents**2 + reach**2) / (2.0 * reach)
    cosines = np.where(tangents < reach, tangents, ending) / distances
    intrusion = np.minimum(np.maximum(inflations - distances, 0.0) / MARGIN, 1.0)
    angles: Array = np.arccos(np.minimum(cosines, 1.0)) + _BACK_OFF * intrusion
    return angles


def beside(point: Array, centers: Array, inflations: Array) -> Array:
    """`point`, moved just out of the disc that it is deepest in, if it is in any."""
    if not len(centers):
        return point
    offsets = point - centers
    distances = np.sqrt(np.einsum("ij,ij->i", offsets, offsets))
    worst = (distances - inflations).argmin()
    if not 0.0 < distances[worst] < inflations[worst]:
        return point
    moved: Array = centers[worst] + offsets[worst] * (
        (inflations[worst] + MARGIN) / distances[worst]
    )
    return moved


def swerve(
    target: Array, reach: float, centers: Array, inflations: Array, side: float
) -> tuple[Array, float]:
    """From the origin, the direction nearest `target` that clears the discs, and its left turn.

    `side` is the last turn: keeping to it stops a robot from dithering. With no way out but
    back, the robot goes straight on as far as is safe, and waits.
    """
    length = norm(target)
    ahead = target / length
    if not len(centers) or len(ahead) < 2:
        return ahead, 0.0
    distances = np.maximum(np.linalg.norm(centers, axis=1), _TINY)
    bearings = centers / distances[:, None]
    spare = np.linalg.norm(centers - target, axis=1) - inflations
    inflations = inflations + np.minimum(spare / 2.0, MARGIN)
    for step in (reach, *_SHORT_STEPS):
        angles = shadows(distances, inflations, min(length, step))
        # There is no way round a disc to a point within it.
        limits = np.where((angles > 0.0) & (spare > 0.0), np.cos(angles), np.inf)
        if not (bearings @ ahead > limits).any():
            break
        directions = _COS[:, None] * ahead + _SIN[:, None] * _left_of(ahead)
        clear = (directions @ bearings.T <= limits).all(axis=1)
        if clear.any():
            bias = _KEEP_SIDE * (_TURNS * side < 0.0) if side else _KEEP_RIGHT * (_TURNS > 0.0)
            best = np.where(clear, np.abs(_TURNS) + bias, np.inf).argmin()
            return directions[best], float(_TURNS[best])
    return ahead, 0.0


def _left_of(ahead: Array) -> Array:
    """A level unit vector across `ahead`. It is opposite for opposite directions."""
    left = np.zeros(len(ahead))
    left[:2] = -ahead[1], ahead[0]
    if size := norm(left):
        return left / size
    left[0] = 1.0 if ahead.sum() > 0.0 else -1.0
    return left
