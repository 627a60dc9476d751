"""Noticing a scanner that publishes but does not see."""

import math

import numpy as np

from sdop_ros.geometry import Pose, norm, wrap_angle
from sdop_ros.geometry.vectors import Mask
from sdop_ros.laser.range_model import RangeModel
from sdop_ros.laser.scan import Scan

NO_BEAMS = "the scan is empty: it has no beams"
NO_RETURNS = "the scan is empty: nothing is in range, or the scanner has failed"
WENT_EMPTY = (
    "the scan has gone empty, although what it showed must still be in range: the scanner is "
    "covered or has failed"
)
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
# From one scan to the next, a person may walk this far out of range or out of view.
_STRIDE = 0.4  # m
# A narrower thing can be missed by chance.
_SURE_ANGLE = math.radians(8.0)
_SURE_BEAMS = 5
# A failed scanner may give strays. Fewer than this share of a wide view's returns count as none.
_STRAY_SHARE = 0.05
_WIDE_VIEW = 1.0  # m
_AGREEMENT = 0.1  # of the range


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
        self._last_view: tuple[Scan, Pose, int] | None = None
        """The latest usable scan, the pose it was taken from, and its number of returns."""

    def check(self, scan: Scan, pose: Pose) -> None:
        """Judge a scan that was taken at about `pose`."""
        self._count_repeats(scan, pose)
        self.problem = STUCK_CLOCK if scan.time == self._time else self._problem(scan, pose)
        self._time = scan.time
        self.blind = self.problem not in (None, NO_RETURNS, REPEATS)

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

    def _problem(self, scan: Scan, pose: Pose) -> str | None:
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
        returns = int(np.count_nonzero(_returns(scan)))
        if self._went_empty(scan, returns, pose):
            return WENT_EMPTY
        self._last_view = scan, pose, returns
        if not returns:
            return NO_RETURNS
        if self._frozen:
            return FROZEN
        return REPEATS if self._repeats >= _SCANS_TO_REPEAT else None

    def _went_empty(self, scan: Scan, returns: int, pose: Pose) -> bool:
        """In an empty hall things leave the view one by one, at its edges."""
        if self._last_view is None:
            return False
        before, seen_from, returns_before = self._last_view
        if returns >= _STRAY_SHARE * returns_before or _shows_a_surface(scan):
            return False
        ranges = before.ranges[_still_in_view(before, seen_from.inverse().compose(pose))]
        step = abs(before.angle_increment)
        if returns:
            return step * ranges.sum() > _WIDE_VIEW and returns < _STRAY_SHARE * len(ranges)
        return len(ranges) >= max(_SURE_BEAMS, _SURE_ANGLE / step)


def _returns(scan: Scan) -> Mask:
    return scan.are_returns(scan.ranges)


def _shows_a_surface(scan: Scan) -> bool:
    """Whether some neighbouring beams agree, which strays do not."""
    ranges = np.where(_returns(scan), scan.ranges, np.nan)
    return bool((np.abs(np.diff(ranges)) < _AGREEMENT * ranges[1:]).any())


def _still_in_view(scan: Scan, moved: Pose) -> Mask:
    """The returns, other than strays, that the scanner must see again after it has `moved`."""
    ranges, travel, sure = scan.ranges, norm(moved.position), RangeModel()
    nearest = max(sure.blind_range, scan.range_min) + travel + _MOVED
    furthest = min(sure.reach, scan.range_max) - travel - _STRIDE
    seen: Mask = (ranges > nearest) & (ranges < furthest)
    seen &= np.roll(seen, 1) | np.roll(seen, -1)
    step, beams = abs(scan.angle_increment), np.arange(len(ranges))
    if step * len(ranges) < math.tau - _SURE_ANGLE:
        from_edge = step * np.minimum(beams, beams[::-1])
        seen[seen] = from_edge[seen] > abs(moved.yaw) + (travel + _STRIDE) / ranges[seen]
    return seen


def _makes_sense(scan: Scan) -> bool:
    finite = np.isfinite([scan.angle_min, scan.angle_increment, scan.time_increment]).all()
    spread = scan.angle_increment != 0.0 or len(scan.ranges) == 1
    return bool(finite and spread and scan.range_max > scan.range_min)
