"""A scan boiled down to one range for each 10° around the base, for comparing whole scans."""

import math
from functools import cached_property

import numpy as np

from sdop_ros.geometry import Array
from sdop_ros.laser.scan import Mount, Scan

SECTORS, _SAMPLES = 36, 9
SECTOR = math.tau / SECTORS
MIDDLES = (np.arange(SECTORS) + 0.5) * SECTOR
_BEARINGS = (np.arange(SECTORS * _SAMPLES) + 0.5) * (SECTOR / _SAMPLES)
_LEAST_RETURNS = 7  # of a sector's samples
# Of `range_max`. Further off, a scanner drops its longer readings, and a surface seems to stay.
_UNBIASED_REACH = 0.88


class SectorScan:
    """A scan whose sectors are worked out once, and only if something asks for them."""

    def __init__(self, scan: Scan, mount: Mount) -> None:
        self.time = scan.time
        self._scan, self._mount = scan, mount

    @cached_property
    def ranges(self) -> Array:
        return _sector_ranges(self._scan, self._mount)


def _sector_ranges(scan: Scan, mount: Mount) -> Array:
    """The median in each sector around the base, or NaN where too few beams returned."""
    spin = -1.0 if mount.upside_down else 1.0
    angles = spin * (_BEARINGS - mount.yaw) - scan.angle_min
    turn = math.copysign(math.tau, scan.angle_increment)
    beams = np.minimum(angles % turn / scan.angle_increment + 0.5, len(scan.ranges))
    ranges = np.append(scan.ranges, np.nan)[beams.astype(np.intp)].reshape(SECTORS, _SAMPLES)
    valid = scan.are_returns(ranges)
    counts = valid.sum(axis=1)
    medians = np.sort(np.where(valid, ranges, np.inf))[np.arange(SECTORS), counts // 2]
    usable = (counts >= _LEAST_RETURNS) & (medians < _UNBIASED_REACH * scan.range_max)
    return np.where(usable, medians, np.nan)


def turn_misfit(before: Array, after: Array, turn: float) -> float:
    """The mean change in range that a turn leaves unexplained, or NaN if too little is in view."""
    changes = np.abs(after - np.interp(MIDDLES + turn, MIDDLES, before, period=math.tau))
    changes = changes[~np.isnan(changes)]
    return float(changes.mean()) if len(changes) >= SECTORS // 3 else math.nan
