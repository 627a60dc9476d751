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


def shadows(distances: Array, berths: Array, reach: float) -> Array:
    """For each disc, the angle off its bearing within which a step of `reach` would enter it.

    A long step must clear the tangent, at sin φ = berth / distance. A short one need only end
    outside, by the law of cosines. From just inside a disc, a step must lead outward.
    """
    tangents = np.sqrt(np.maximum(distances**2 - berths**2, 0.0))
    ending = (tangents**2 + reach**2) / (2.0 * reach)
    cosines = np.where(tangents < reach, tangents, ending) / distances
    intrusion = np.minimum(np.maximum(berths - distances, 0.0) / MARGIN, 1.0)
    angles: Array = np.arccos(np.minimum(cosines, 1.0)) + _BACK_OFF * intrusion
    return angles


def swerve(ahead: Array, bearings: Array, angles: Array, side: float) -> tuple[Array, float]:
    """The direction nearest `ahead` that is in no shadow, and its turn to the left.

    `side` is the last turn. Keeping to that side stops a robot from dithering. With no way
    out but back, it goes ahead as far as is safe and waits.
    """
    limits = np.where(angles > 0.0, np.cos(angles), np.inf)
    if not (bearings @ ahead > limits).any():
        return ahead, 0.0
    left = _left_of(ahead)
    directions = _COS[:, None] * ahead + _SIN[:, None] * left
    clear = (directions @ bearings.T <= limits).all(axis=1)
    if len(ahead) < 2 or not clear.any():
        return ahead, 0.0
    bias = _KEEP_SIDE * (_TURNS * side < 0.0) if side else _KEEP_RIGHT * (_TURNS > 0.0)
    best = np.where(clear, np.abs(_TURNS) + bias, np.inf).argmin()
    return directions[best], float(_TURNS[best])


def _left_of(ahead: Array) -> Array:
    """A level unit vector across `ahead`. It is opposite for opposite directions."""
    left = np.zeros(len(ahead))
    if len(ahead) > 1:
        left[:2] = -ahead[1], ahead[0]
        if size := norm(left):
            return left / size
        left[0] = 1.0 if ahead.sum() > 0.0 else -1.0
    return left
