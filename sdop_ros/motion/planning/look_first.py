"""The setting `look_first`: going to see the search area before going to the meeting point."""

import numpy as np

from sdop_ros.geometry import Array, Ball
from sdop_ros.laser.cleaning import CleanScan

_CLOSE_LOOK = 0.4  # of the scanner's sight, from the edge of the search area
_SCANS = 5


class LookFirst:
    """It is over once a few scans from near by have reached into the search area."""

    def __init__(self, area: Ball) -> None:
        self.area = area
        """In the fleet's frame."""
        self._scans = 0

    def is_over(self, scan: CleanScan, center: Array) -> bool:
        """`center` is that of the search area, in the scan's frame."""
        radius = self.area.radius
        if np.hypot(*(center - scan.origin)) < radius + _CLOSE_LOOK * scan.sight:
            met = np.hypot(*(scan.points[~scan.lone] - center).T) < radius
            self._scans += bool(met.any() or scan.sees_past(center[None])[0])
        return self._scans >= _SCANS
