"""The last few scans, merged into one steady picture of a disc."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from sdop_ros.geometry import Array, Ball, norm
from sdop_ros.geometry.vectors import Indices, Mask
from sdop_ros.laser.range_model import RangeModel, median
from sdop_ros.laser.scan import Sweep

_SCANS = 9
# A scan from farther away than this share of the distance to the target shows another side.
_SAME_PLACE = 0.25
# The share of the scans in which a beam must have had a return.
_QUORUM = 0.4
# What lies this far around the disc shows whether a surface goes on beyond it.
_SURROUND = 0.4  # m

_CLOSE = 0.3  # m
# Returns within this many deviations of their median are averaged.
_AGREEING = 3.5


@dataclass(frozen=True, kw_only=True)
class MergedScan:
    """The beams that pass near the disc, anticlockwise from the bearing `first`."""

    time: float
    origin: Array
    first: float
    step: float
    directions: Array
    depths: Array
    """The range that recent scans agree on, or inf where most gave none."""
    latest: Array
    """The range in the newest scan, or NaN."""
    covered: Mask
    """Where the scanner looks at all."""
    noise: Array
    """The standard deviation of one return at each depth."""
    spread: Array
    """The standard deviation of each depth."""
    scans: int
    range_max: float
    range_model: RangeModel

    @property
    def blind_range(self) -> float:
        """Nearer than this, some of the scans that were merged may have given no return."""
        return (1.0 + 2.0 * _SAME_PLACE) * self.range_model.blind_range

    def points(self, beams: Indices) -> Array:
        points: Array = self.origin + self.depths[beams, None] * self.directions[beams]
        return points

    def beams_toward(self, offsets: Array) -> Indices:
        return _beams_toward(offsets, self.first, self.step, len(self.depths))

    def bounds(self) -> tuple[Array, Array]:
        """The least and the greatest depth of each beam and its two neighbours."""
        left, right = _neighbours(self.depths)
        return (
            np.minimum(self.depths, np.minimum(left, right)),
            np.maximum(self.depths, np.maximum(left, right)),
        )


class ScanMerger:
    """Agreement over time removes passers-by and strays, and leaves a third of the noise."""

    def __init__(self) -> None:
        self._scans: deque[tuple[Array, Array]] = deque(maxlen=_SCANS)

    def merge(self, sweep: Sweep, disc: Ball, target: Array) -> MergedScan | None:
        """Add a scan, and look from its place. None if it has no spread of beams."""
        if len(sweep.ranges) < 3:
            return None
        bearings = np.arctan2(sweep.directions[:, 1], sweep.directions[:, 0])
        step = abs(median((np.diff(bearings) + math.pi) % math.tau - math.pi))
        if not step > math.tau / 1e5:
            return None
        ahead = int((sweep.directions @ (target - sweep.origins[0])).argmax())
        origin = sweep.origins[ahead]
        first, count = self._window(disc, origin, float(bearings[ahead]), step)
        self._scans.append((origin, sweep.points()))
        nearby = _SAME_PLACE * max(norm(target - origin), _CLOSE)
        scans = [points for place, points in self._scans if norm(place - origin) <= nearby]

        # The last column collects what falls outside the window.
        ranges = np.full((len(scans), count + 1), np.inf)
        offsets = np.concatenate(scans) - origin
        rows = np.repeat(np.arange(len(scans)), [len(points) for points in scans])
        ranges[rows, _beams_toward(offsets, first, step, count)] = np.hypot(*offsets.T)
        ranges = ranges[:, :count]
        depths = _median_of_three(_consensus(ranges, sweep.range_model))
        covered = np.zeros(count + 1, dtype=bool)
        covered[_beams_toward(sweep.directions, first, step, count)] = True
        angles = first + step * np.arange(count)
        noise = sweep.range_model.noise(np.where(np.isfinite(depths), depths, 0.0))
        return MergedScan(
            time=sweep.time,
            origin=origin,
            first=first,
            step=step,
            directions=np.column_stack([np.cos(angles), np.sin(angles)]),
            depths=depths,
            latest=np.where(np.isfinite(ranges[-1]), ranges[-1], np.nan),
            covered=covered[:count],
            noise=noise,
            spread=noise / math.sqrt(len(scans)),
            scans=len(scans),
            range_max=sweep.range_max,
            range_model=sweep.range_model,
        )

    def _window(self, disc: Ball, origin: Array, ahead: float, step: float) -> tuple[float, int]:
        """The first bearing and the number of beams, in step with the beam at `ahead`."""
        x, y = offset = disc.center - origin
        reach = disc.radius + _SURROUND
        if norm(offset) <= reach:
            count = round(math.tau / step)
            return ahead - step * (count // 2), count
        half = math.ceil(math.asin(reach / norm(offset)) / step)
        middle = round(math.remainder(math.atan2(y, x) - ahead, math.tau) / step)
        return ahead + step * (middle - half), 2 * half + 1


def _consensus(ranges: Array, range_model: RangeModel) -> Array:
    """The mean of each column's returns that lie near its median."""
    returns = np.isfinite(ranges).sum(axis=0)
    quorate = returns >= _QUORUM * len(ranges)
    medians = np.sort(ranges, axis=0)[returns // 2, np.arange(len(returns))]
    medians = np.where(quorate, medians, 0.0)
    near = np.abs(ranges - medians) <= _AGREEING * range_model.noise(medians)
    means = np.where(near, ranges, 0.0).sum(axis=0) / np.maximum(near.sum(axis=0), 1)
    return np.where(quorate, means, np.inf)


def _beams_toward(offsets: Array, first: float, step: float, count: int) -> Indices:
    """The nearest beam to each offset's bearing, or `count` for one outside the window."""
    turns = (np.arctan2(offsets[:, 1], offsets[:, 0]) - (first - step / 2.0)) / math.tau
    beams = ((turns - np.floor(turns)) * (math.tau / step)).astype(np.intp)
    return np.minimum(beams, count)


def _neighbours(values: Array) -> tuple[Array, Array]:
    return np.concatenate([values[:1], values[:-1]]), np.concatenate([values[1:], values[-1:]])


def _median_of_three(values: Array) -> Array:
    """Fills in a lone dropout, and removes a lone stray."""
    left, right = _neighbours(values)
    median: Array = np.maximum(np.minimum(left, right), np.minimum(np.maximum(left, right), values))
    return median
