"""Noticing, from the scans, that a robot has turned much more or less than its pose says."""

import math

import numpy as np

from sdop_ros.geometry import Array, Pose, wrap_angle
from sdop_ros.laser.sectors import MIDDLES, SECTORS, SectorScan

_COMPARE_EVERY = 0.15  # s
_LONGEST_GAP = 0.45  # s
_TURNS = np.radians(np.arange(-48.0, 49.0, 3.0))
_CLEARLY_BETTER = 2.0
# Driving past something near looks like a turn of up to this much between two scans.
_PARALLAX = 0.1  # rad
_OUTLIER = 0.5  # m
_MEMORY = 5.0  # s
# Frame alignment corrects smaller errors, and a wrong stamp gives them for a moment.
_LEAST_ERROR, _ERROR_PER_TURN = 0.8, 0.15  # rad, and a share of the turning


class HeadingCheck:
    """Adds up by how much the turn from each scan to the next differs from the pose's."""

    def __init__(self) -> None:
        self._last: tuple[float, float, Array] | None = None
        self._error = self._turning = 0.0

    def skids(self, scan: SectorScan, pose: Pose) -> bool:
        if self._last and scan.time - self._last[0] < _COMPARE_EVERY:
            return False
        ranges = scan.ranges
        last, self._last = self._last, (scan.time, pose.yaw, ranges)
        if last is None or scan.time - last[0] > _LONGEST_GAP:
            return False
        fading = math.exp((last[0] - scan.time) / _MEMORY)
        turned = wrap_angle(pose.yaw - last[1])
        self._error = fading * self._error + _unexplained_turn(last[2], ranges, turned)
        self._turning = fading * self._turning + abs(turned)
        return abs(self._error) > _LEAST_ERROR + _ERROR_PER_TURN * self._turning


def _unexplained_turn(before: Array, after: Array, turned: float) -> float:
    """The turn that the scans show, less `turned`. It is 0 unless that is clear."""
    turns = np.append(turned + _TURNS, -turned)
    bearings = MIDDLES + turns[:, None]
    changes = np.abs(after - np.interp(bearings, MIDDLES, before, period=math.tau))
    compared = (~np.isnan(changes)).sum(axis=1)
    if compared.min() < SECTORS // 3:
        return 0.0
    misfits = np.nansum(np.minimum(changes, _OUTLIER), axis=1) / compared
    best = int(misfits[:-1].argmin())
    # A scanner that is upside down turns the other way, and has a warning of its own.
    expected = min(misfits[len(_TURNS) // 2], misfits[-1])
    clear = abs(_TURNS[best]) > _PARALLAX and _CLEARLY_BETTER * misfits[best] < expected
    return float(_TURNS[best]) if clear else 0.0
