"""The row that a beacon gets in front when it is addressed to one robot."""

from typing import NamedTuple

import numpy as np

from sdop_ros.geometry import Array

# No other beacon begins with a label this low.
_FIRST_LABEL = -2
_AT_REST, _NEAR, _UNHEARD = 1, 2, 4


class Envelope(NamedTuple):
    uncertainty: float
    """How far the sender may be from where it says, as others would place it."""
    at_rest: bool
    near: bool
    """Whether the sender wants the listener's beacons at the full rate."""
    unheard: bool
    """Whether the sender has not heard the listener, or not for too long."""


def wrap(envelope: Envelope, beacon: Array) -> Array:
    flags = _AT_REST * envelope.at_rest + _NEAR * envelope.near + _UNHEARD * envelope.unheard
    table = np.zeros((1 + len(beacon), beacon.shape[1]))
    table[0, :2], table[1:] = (_FIRST_LABEL - flags, envelope.uncertainty), beacon
    return table


def unwrap(table: Array) -> tuple[Envelope | None, Array]:
    """A beacon that was sent to everyone has no envelope."""
    if not len(table) or table.shape[1] < 2 or (flags := _FIRST_LABEL - int(table[0, 0])) < 0:
        return None, table
    at_rest, near, unheard = bool(flags & _AT_REST), bool(flags & _NEAR), bool(flags & _UNHEARD)
    return Envelope(abs(float(table[0, 1])), at_rest, near, unheard), table[1:]
