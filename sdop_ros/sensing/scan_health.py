"""Noticing a scanner that publishes but does not see."""

import numpy as np

from sdop_ros.geometry import Pose
from sdop_ros.sensing.scan import Scan


class ScanHealth:
    def __init__(self) -> None:
        self.problem: str | None = None
        """What is wrong with the latest scan, in words for the diagnostics."""
        self.blind = False
        """Whether the problem makes the scan unfit to use. An empty room is not unfit."""

    def check(self, scan: Scan, pose: Pose) -> None:
        """Judge a scan that was taken at about `pose`."""
        empty = not np.any((scan.ranges > scan.range_min) & (scan.ranges < scan.range_max))
        self.problem = "the scan is empty" if empty else None
        self.blind = len(scan.ranges) == 0
