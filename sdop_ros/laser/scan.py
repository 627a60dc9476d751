"""Laser scans, as they come and as placed in the fleet's frame."""

from dataclasses import dataclass

import numpy as np

from sdop_ros.geometry import Array
from sdop_ros.laser.pose_track import PoseTrack


@dataclass(frozen=True, kw_only=True)
class Scan:
    """A LaserScan's fields, untouched. `time` is the first beam's, on the robot's own clock."""

    time: float
    ranges: Array
    angle_min: float
    angle_increment: float
    range_min: float
    range_max: float
    time_increment: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """A scan in the fleet's frame, one row a beam."""

    time: float
    origins: Array
    directions: Array
    ranges: Array
    """The distance to a return, or NaN where the beam gave none."""
    too_close: bool
    """Whether some beam met an object too near to measure (REP 117's −inf)."""
    range_max: float

    def points(self) -> Array:
        """The returns."""
        hit = ~np.isnan(self.ranges)
        points: Array = self.origins[hit] + self.ranges[hit, None] * self.directions[hit]
        return points


def place_scan(scan: Scan, track: PoseTrack, mount: tuple[float, float, float]) -> Sweep:
    """Place each beam by the robot's pose at that beam's time, and the scanner's mount."""
    beams = np.arange(len(scan.ranges))
    x, y, yaw = track.at(scan.time + scan.time_increment * beams).T
    cos, sin = np.cos(yaw), np.sin(yaw)
    forward, left, turned = mount
    angles = yaw + turned + scan.angle_min + scan.angle_increment * beams
    ranges = scan.ranges
    valid = (ranges > max(scan.range_min, 0.0)) & (ranges < scan.range_max)
    return Sweep(
        time=scan.time,
        origins=np.column_stack([x + cos * forward - sin * left, y + sin * forward + cos * left]),
        directions=np.column_stack([np.cos(angles), np.sin(angles)]),
        ranges=np.where(valid, ranges, np.nan),
        too_close=bool(np.isneginf(ranges).any()),
        range_max=scan.range_max,
    )
