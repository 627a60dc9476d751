"""The safety filter: a robot goes no faster than lets it stop short of everything it knows of."""

import math

import numpy as np

from sdop_ros.geometry import Array
from sdop_ros.motion.base import Base

_BETWEEN_BEACONS = 0.1  # s


def stopping_speed(room: float, reaction: float, accel: float) -> float:
    """The speed v that stops within `room`: v · reaction + v² / (2 · accel) = room."""
    if room <= 0.0 or math.isinf(room):
        return max(room, 0.0)
    return 2.0 * room / (reaction + math.sqrt(reaction**2 + 2.0 * room / accel))


def stopping_distance(base: Base, period: float) -> float:
    """Twice the way in which a base that is commanded every `period` stops from its top speed."""
    top = base.max_speed
    return top * (2.0 * (period + base.max_lag) + top / base.max_accel)


def room_along(direction: Array, bearings: Array, gaps: Array, swing: float) -> float:
    """How far a robot may go within `swing` radians of `direction` without using up any gap.

    Each thing lies beyond a plane that is `gaps[k]` away along the unit vector `bearings[k]`.
    Going s at an angle φ to that vector uses s · cos φ of the gap.
    """
    if not len(gaps):
        return math.inf
    angles = np.arccos(np.minimum(np.maximum(bearings @ direction, -1.0), 1.0))
    closing = np.cos(np.maximum(angles - swing, 0.0))
    ahead = closing > 0.0
    return max(0.0, float((gaps[ahead] / closing[ahead]).min(initial=math.inf)))


def share_of_gap(gaps: Array, closing_speeds: Array, ages: Array, reaction: float) -> Array:
    """The part of its gap to another robot that a robot may use, on news `ages` seconds old.

    The other has come nearer meanwhile, has a right to half of what is left, and may have
    sped up unheard, which counts as a longer reaction once a beacon is overdue.
    """
    left = gaps - np.maximum(closing_speeds, 0.0) * ages
    unheard = np.maximum(ages - _BETWEEN_BEACONS, np.minimum(ages, _BETWEEN_BEACONS / 2.0))
    shares: Array = left * (0.5 * reaction) / (reaction + unheard)
    return shares
