"""Laser scans, as they come and as placed by the robot's poses."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from sdop_ros.geometry import Array, Pose, rotate
from sdop_ros.geometry.vectors import Mask
from sdop_ros.laser.pose_track import PoseTrack
from sdop_ros.laser.range_model import RangeModel, RangeModelEstimator


class Mount(NamedTuple):
    """Where a scanner is on its base."""

    x: float = 0.0
    y: float = 0.0
    yaw: float = 0.0
    upside_down: bool = False
    """Whether its beams go clockwise, seen from above."""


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
    mount: Mount | None = None
    """Where tf says that the scanner is, to be used in place of the base's own mount."""

    def are_returns(self, ranges: Array) -> Mask:
        """Which of its `ranges` are distances, and not a way to say that there is none."""
        return (ranges > max(self.range_min, 0.0)) & (ranges < self.range_max)


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """A scan in the frame of the poses, one row a beam. It lacks the beams that met its robot."""

    time: float
    origins: Array
    directions: Array
    ranges: Array
    """The distance to a return, or NaN where the beam gave none."""
    too_close: bool
    """Whether some beam met an object too near to measure (REP 117's −inf)."""
    range_max: float
    range_model: RangeModel = field(default_factory=RangeModel)
    times: Array | None = None
    """Of each beam, where that is known."""
    turn_rate: float = 0.0
    """How fast the robot was turning, which makes an error in the stamp an error in bearing."""

    def points(self) -> Array:
        """The returns."""
        hit = ~np.isnan(self.ranges)
        points: Array = self.origins[hit] + self.ranges[hit, None] * self.directions[hit]
        return points

    def moved(self, by: Pose) -> "Sweep":
        """The same sweep in a frame in which its own frame has the pose `by`."""
        if not by.yaw and not by.position.any():
            return self
        origins = by.transform(self.origins)
        return replace(self, origins=origins, directions=rotate(self.directions, by.yaw))

    def without(self, beams: Mask) -> "Sweep":
        """As though the scanner did not look that way, so that nothing counts as seen or empty."""
        if not beams.any():
            return self
        kept = ~beams
        return replace(
            self,
            origins=self.origins[kept],
            directions=self.directions[kept],
            ranges=self.ranges[kept],
            times=None if self.times is None else self.times[kept],
        )


class ScanFrontEnd:
    """The one way from a scan to what alignment, object sensing and avoidance are given."""

    def __init__(self, mount: Mount, body_radius: float = 0.0) -> None:
        self.own_returns = 0
        """How many beams of the latest scan met the robot itself, such as a mast or a cable."""
        self._mount = mount
        self._body_radius = body_radius
        self._estimator = RangeModelEstimator()

    def place(self, scan: Scan, track: PoseTrack) -> Sweep:
        """Place each beam by the robot's pose at that beam's time, and the scanner's mount."""
        mount, beams = scan.mount or self._mount, np.arange(len(scan.ranges))
        times = scan.time + scan.time_increment * beams
        x, y, yaw = track.at(times).T
        cos, sin = np.cos(yaw), np.sin(yaw)
        spin = -1.0 if mount.upside_down else 1.0
        on_base = mount.yaw + spin * (scan.angle_min + scan.angle_increment * beams)
        ranges = np.where(scan.are_returns(scan.ranges), scan.ranges, np.nan)
        own = self._on_own_body(mount, on_base, ranges)
        self.own_returns = int(own.sum())
        ranges[own] = np.nan
        return Sweep(
            time=scan.time,
            origins=np.column_stack(
                [x + cos * mount.x - sin * mount.y, y + sin * mount.x + cos * mount.y]
            ),
            directions=np.column_stack([np.cos(yaw + on_base), np.sin(yaw + on_base)]),
            ranges=ranges,
            too_close=bool(np.isneginf(scan.ranges).any()),
            range_max=scan.range_max,
            range_model=self._estimator.update(ranges, scan.range_min, scan.range_max),
            times=times,
            turn_rate=track.turn_rate(scan.time),
        ).without(own)

    def _on_own_body(self, mount: Mount, angles: Array, ranges: Array) -> Mask:
        own: Mask = ranges < self._body_radius + math.hypot(mount.x, mount.y)
        if own.any():
            forward, left = mount.x + ranges * np.cos(angles), mount.y + ranges * np.sin(angles)
            own = np.hypot(forward, left) < self._body_radius
        return own


def place_scan(scan: Scan, track: PoseTrack, mount: tuple[float, float, float]) -> Sweep:
    """Place one scan by itself. A `ScanFrontEnd` learns the scanner's noise over many."""
    return ScanFrontEnd(Mount(*mount)).place(scan, track)
