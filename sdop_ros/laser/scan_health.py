"""Noticing a scanner that publishes but does not see."""

import numpy as np

from sdop_ros.geometry import Pose, norm, wrap_angle
from sdop_ros.laser.scan import Scan

NO_BEAMS = "the scan is empty: it has no beams"
NO_RETURNS = "the scan is empty: nothing is in range, or the scanner has failed"
ALL_MINIMUM = "the scan is all at minimum range: the scanner is covered or has failed"
REPEATS = "the scan repeats exactly: the scanner is frozen, or has no noise"
FROZEN = "the scan is frozen: it stays the same while the robot moves"
STUCK_CLOCK = "the scan is frozen: its time stamp does not advance"
MALFORMED = "the scan is malformed: its angles or range limits make no sense"

_ROUNDING = 1e-4  # m
_AT_MINIMUM = 0.01  # m
_MINIMUM_SHARE = 0.9
_SCANS_TO_REPEAT = 5
# After this much travel, any scan that shows anything must differ.
_MOVED = 0.1  # m
_TURNED = 0.2  # rad


class ScanHealth:
    def __init__(self) -> None:
        self.problem: str | None = None
        """What is wrong with the latest scan, in words for the diagnostics."""
        self.blind = False
        """Whether the problem makes the scan unfit to use. An empty room is not unfit."""
        self._time: float | None = None
        self._ranges = b""
        self._first_seen_from: Pose | None = None
        self._repeats = 0
        self._frozen = False

    def check(self, scan: Scan, pose: Pose) -> None:
        """Judge a scan that was taken at about `pose`."""
        self._count_repeats(scan, pose)
        self.problem = STUCK_CLOCK if scan.time == self._time else self._problem(scan)
        self._time = scan.time
        self.blind = self.problem in (NO_BEAMS, MALFORMED, ALL_MINIMUM, FROZEN, STUCK_CLOCK)

    def _count_repeats(self, scan: Scan, pose: Pose) -> None:
        ranges, before = scan.ranges.tobytes(), self._first_seen_from
        if ranges != self._ranges or before is None:
            self._ranges, self._first_seen_from = ranges, pose
            self._repeats, self._frozen = 0, False
            return
        self._repeats += 1
        moved = norm(pose.position - before.position) > _MOVED
        # Some drivers publish each revolution twice.
        if self._repeats > 1 and (moved or abs(wrap_angle(pose.yaw - before.yaw)) > _TURNED):
            self._frozen = True

    def _problem(self, scan: Scan) -> str | None:
        ranges = scan.ranges
        if len(ranges) == 0:
            return NO_BEAMS
        if not _makes_sense(scan):
            return MALFORMED
        # 0 and the codes below range_min mean no return, and −inf means too near (REP 117).
        least = max(scan.range_min - _ROUNDING, _ROUNDING)
        at_minimum = (ranges >= least) & (ranges <= scan.range_min + _AT_MINIMUM)
        if (at_minimum | np.isneginf(ranges)).mean() >= _MINIMUM_SHARE:
            return ALL_MINIMUM
        if not np.any((ranges > max(scan.range_min, 0.0)) & (ranges < scan.range_max)):
            return NO_RETURNS
        if self._frozen:
            return FROZEN
        return REPEATS if self._repeats >= _SCANS_TO_REPEAT else None


def _makes_sense(scan: Scan) -> bool:
    finite = np.isfinite([scan.angle_min, scan.angle_increment, scan.time_increment]).all()
    spread = scan.angle_increment != 0.0 or len(scan.ranges) == 1
    return bool(finite and spread and scan.range_max > scan.range_min)
