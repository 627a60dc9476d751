"""The last few scans, merged by bearing into one that has less noise."""

import math
from collections import deque
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sdop_ros.geometry import Array, Ball, norm
from sdop_ros.geometry.vectors import Indices, Mask
from sdop_ros.laser.range_model import RangeModel, median
from sdop_ros.laser.scan import Sweep

MERGED_SCANS = 9
# A scan from farther away than this share of the distance to the target shows another side.
_SAME_SIDE = 0.25
_LEAST_DISTANCE = 0.3  # m
# Scans whose poses differ by less than this at the target have the same pose error.
_SAME_POSE = 0.02  # m
# Scans from other poses blur the result, so they are merged only to get the noise down to this.
_WANTED_NOISE = 0.008  # m
# Of the scans that looked along a bearing, this share must have had a return.
_QUORUM = 0.4
# Returns within this many standard deviations of their median are averaged.
_AGREEING = 3.5
# Some drivers stamp a scan a whole sweep early or late.
_STAMP_ERROR = 0.125  # s


@dataclass(frozen=True, kw_only=True)
class MergedScan:
    """The beams that pass through a window, anticlockwise from the bearing `first`."""

    time: float
    origin: Array
    first: float
    step: float
    directions: Array
    depths: Array
    """The range that recent scans agree on, or inf where most gave none or it is not covered."""
    latest: Array
    """The mean range in the scans that are new since the last merge."""
    repeats: Indices
    """How many returns are in that mean. Those that disagree with the depth are left out."""
    covered: Mask
    """Where the newest scan has a beam. Elsewhere a missing return means nothing."""
    noise: Array
    """The standard deviation of one return at each depth."""
    spread: Array
    """The standard deviation of each depth."""
    scans: int
    turn_error: float
    """How far sideways, in metres, a wrong stamp may have put the target."""
    range_model: RangeModel

    @property
    def blind_range(self) -> float:
        """Nearer than this, some of the scans that were merged may have given no return."""
        return (1.0 + 2.0 * _SAME_SIDE) * self.range_model.blind_range

    def shifted(self, offset: Array) -> "MergedScan":
        return replace(self, origin=self.origin + offset) if offset.any() else self

    def points(self, beams: Indices) -> Array:
        points: Array = self.origin + self.depths[beams, None] * self.directions[beams]
        return points

    def beams_toward(self, offsets: Array) -> Indices:
        """The nearest beam to each offset's bearing, or the number of beams if there is none."""
        return _beams_toward(offsets, self.first, self.step, len(self.depths))

    def bounds(self) -> tuple[Array, Array]:
        """The least and the greatest depth of each beam and its two neighbours."""
        left, right = _neighbours(self.depths)
        return (
            np.minimum(self.depths, np.minimum(left, right)),
            np.maximum(self.depths, np.maximum(left, right)),
        )


class _PastScan(NamedTuple):
    origin: Array
    turn_rate: float
    ends: Array
    """Each beam's return. A beam without one ends at the target's distance."""
    missed: Mask


class ScanMerger:
    """Agreement over time removes passers-by and strays, and leaves a third of the noise."""

    def __init__(self) -> None:
        self._scans: deque[_PastScan] = deque(maxlen=MERGED_SCANS)
        self.unmerged = 0
        """How many scans were added since the last merge."""

    def add(self, sweep: Sweep, window: Ball, target: Array) -> None:
        """Keep the beams that pass through the window."""
        origin = sweep.origins[(sweep.directions @ (target - sweep.origins[0])).argmax()]
        offset = window.center - origin
        if (tangent := norm(offset) ** 2 - window.radius**2) > 0.0:
            sweep = sweep.without(sweep.directions @ offset < math.sqrt(tangent))
        missed = np.isnan(sweep.ranges)
        ranges = np.where(missed, max(norm(target - origin), _LEAST_DISTANCE), sweep.ranges)
        ends = sweep.origins + ranges[:, None] * sweep.directions
        self._scans.append(_PastScan(origin, sweep.turn_rate, ends, missed))
        self.unmerged += 1

    @property
    def standing(self) -> bool:
        """Whether the oldest scan and the newest were taken from the same place."""
        return norm(self._scans[0].origin - self._scans[-1].origin) < _SAME_POSE

    def merge(self, sweep: Sweep, window: Ball, target: Array) -> MergedScan | None:
        """Look from where `sweep`, the last one added, was taken. None if its beams coincide."""
        bearings = np.arctan2(sweep.directions[:, 1], sweep.directions[:, 0])
        step = abs(median((np.diff(bearings) + math.pi) % math.tau - math.pi))
        if not step > math.tau / 1e5:
            return None
        origin = self._scans[-1].origin
        ahead = float(bearings[(sweep.directions @ (target - origin)).argmax()])
        first, count = _bearings_through(window, origin, ahead, step)
        distance = max(norm(target - origin), _LEAST_DISTANCE)
        scans = self._comparable(distance, sweep.range_model)
        ranges = _by_bearing(scans, first, step, count)
        looks = np.count_nonzero(~np.isnan(ranges), axis=0)
        depths = _median_of_three(_consensus(ranges, looks, sweep.range_model))
        angles = first + step * np.arange(count)
        noise = sweep.range_model.noise(np.where(np.isfinite(depths), depths, 0.0))
        # A scanner that moves during its sweep leaves a bearing out here and there.
        covered = ~np.isnan(ranges[-1])
        covered |= np.logical_and(*_neighbours(covered))
        depths = np.where(covered, depths, np.inf)
        # Only the scans of a standing robot share their rays.
        new = ranges[-min(self.unmerged, len(scans)) if self.standing else -1 :]
        self.unmerged = 0
        seen = np.where(np.isfinite(depths), depths, np.nan)
        agree = np.abs(new - seen) <= _SAME_POSE + _AGREEING * noise + 2.0 * step * seen
        repeats = agree.sum(axis=0)
        return MergedScan(
            time=sweep.time,
            origin=origin,
            first=first,
            step=step,
            directions=np.column_stack([np.cos(angles), np.sin(angles)]),
            depths=depths,
            latest=np.where(agree, new, 0.0).sum(axis=0) / np.maximum(repeats, 1),
            repeats=repeats,
            covered=covered,
            noise=noise,
            spread=noise / np.sqrt(np.maximum(looks, 1)),
            scans=len(scans),
            turn_error=_STAMP_ERROR * sweep.turn_rate * distance,
            range_model=sweep.range_model,
        )

    def _comparable(self, distance: float, range_model: RangeModel) -> list[_PastScan]:
        """The scans that are worth merging with the newest, which comes last."""
        newest = self._scans[-1]
        wanted = (float(range_model.noise(np.array(distance))) / _WANTED_NOISE) ** 2
        scans: list[_PastScan] = []
        for scan in reversed(self._scans):
            apart = norm(scan.origin - newest.origin)
            turn_errors = [_STAMP_ERROR * s.turn_rate * distance for s in (scan, newest)]
            if apart + max(turn_errors) < _SAME_POSE or (
                len(scans) < wanted
                and apart <= _SAME_SIDE * distance
                and abs(turn_errors[0] - turn_errors[1]) < 2.0 * _SAME_POSE
            ):
                scans.append(scan)
        return scans[::-1]


def _bearings_through(window: Ball, origin: Array, ahead: float, step: float) -> tuple[float, int]:
    """The first bearing and the number of beams, in step with the beam at `ahead`."""
    x, y = offset = window.center - origin
    if norm(offset) <= window.radius:
        count = round(math.tau / step)
        return ahead - step * (count // 2), count
    half = math.ceil(math.asin(window.radius / norm(offset)) / step)
    middle = round(math.remainder(math.atan2(y, x) - ahead, math.tau) / step)
    return ahead + step * (middle - half), 2 * half + 1


def _by_bearing(scans: list[_PastScan], first: float, step: float, count: int) -> Array:
    """A row of ranges from the last scan's origin for each scan: inf for none, NaN for no beam."""
    offsets = np.concatenate([scan.ends for scan in scans]) - scans[-1].origin
    missed = np.concatenate([scan.missed for scan in scans])
    rows = np.repeat(np.arange(len(scans)), [len(scan.missed) for scan in scans])
    beams = _beams_toward(offsets, first, step, count)
    hits = np.flatnonzero(~missed & (beams < count))
    # The last column collects what falls outside the window.
    ranges = np.full((len(scans), count + 1), np.nan)
    ranges[rows, beams] = np.inf
    ranges[rows[hits], beams[hits]] = np.hypot(*offsets[hits].T)
    return ranges[:, :count]


def _consensus(ranges: Array, looks: Indices, range_model: RangeModel) -> Array:
    """The mean of each column's returns that lie near its median."""
    returns = np.isfinite(ranges).sum(axis=0)
    quorate = returns >= np.maximum(_QUORUM * looks, 1)
    medians = np.sort(ranges, axis=0)[returns // 2, np.arange(len(returns))]
    medians = np.where(quorate, medians, 0.0)
    near = np.abs(ranges - medians) <= _AGREEING * range_model.noise(medians)
    means = np.where(near, ranges, 0.0).sum(axis=0) / np.maximum(near.sum(axis=0), 1)
    return np.where(quorate, means, np.inf)


def _beams_toward(offsets: Array, first: float, step: float, count: int) -> Indices:
    turns = (np.arctan2(offsets[:, 1], offsets[:, 0]) - (first - step / 2.0)) / math.tau
    beams = ((turns - np.floor(turns)) * (math.tau / step)).astype(np.intp)
    return np.minimum(beams, count)


def _neighbours(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.concatenate([values[:1], values[:-1]]), np.concatenate([values[1:], values[-1:]])


def _median_of_three(values: Array) -> Array:
    """Fills in a lone dropout, and removes a lone stray."""
    left, right = _neighbours(values)
    median: Array = np.maximum(np.minimum(left, right), np.minimum(np.maximum(left, right), values))
    return median
