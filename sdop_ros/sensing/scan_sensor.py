"""A region that is known only from laser scans.

Any point can be projected onto it, wherever the robot is. Its `resolution` is twice the standard
error of the boundary's position.
"""

import math
from collections.abc import Sequence

import numpy as np

from sdop_ros.diagnosis import Diagnosis
from sdop_ros.geometry import Array, Ball, ConvexSet, grow, norm
from sdop_ros.laser.scan import Sweep
from sdop_ros.sensing.fitting.model import Model
from sdop_ros.sensing.fitting.uncertainty import Bootstrap, standard_error
from sdop_ros.sensing.sensor import Sensor
from sdop_ros.sensing.tracking.candidates import Kind, Segment, find_segments
from sdop_ros.sensing.tracking.scan_merging import MergedScan, ScanMerger
from sdop_ros.sensing.tracking.tracker import Tracker

NOT_SEEN = "the object has not been seen: steering by its search area"
EMPTY_AREA = "the search area is in clear view and empty: check `near` and `within`"
IS_WALL = "the object runs on beyond its search area, like a wall: using the part inside"
CUT_SHORT = "the ends of the object have not been seen, so it may be a piece of wall"
AMBIGUOUS = "something else in the search area could be the object: check `near` and `within`"
OFF_CENTRE = "the object is far from the centre of its search area: check `near` and `within`"

# What lies this far around an object shows whether it ends there.
_SURROUND = 0.4  # m
_OFF_CENTRE_SHARE = 0.6
_CLEAR_SHARE = 0.9
_SCANS_TO_EMPTY = 5
# A bootstrap costs a dozen fits, and its answer changes slowly.
_FITS_PER_BOOTSTRAP = 8
# Once the boundary is known this well, only one scan in so many is used.
_CONVERGED = 0.006  # m
_STRIDE_DRIVING, _STRIDE_STANDING = 2, 6


class ScanSensor(Sensor):
    """Projects onto what it has seen of the object in the search area `disc`, grown by `margin`."""

    def __init__(self, disc: Ball, margin: float) -> None:
        self._area, self._margin = disc, margin
        self._merger = ScanMerger()
        self._tracker: Tracker | None = None
        self._former: Tracker | None = None
        self._model: Model | None = None
        # These are in the tracker's frame, from which `_offset` leads to that of the poses.
        self._shape: ConvexSet = disc
        self._region = grow(disc, margin)
        self._bootstrap: Bootstrap | None = None
        self._offset: Array | None = None
        self._fits_since_bootstrap = 0
        self._asked: Array | None = None
        self._empty_scans = 0
        self.seen, self.gain = False, 1.0
        self.pose_uncertainty = (0.0, 0.0)
        """Standard deviations of the robot's position (m) and heading (rad) from the object."""

    def move_search_area(self, center: Array) -> None:
        """Search about another point. An object that has been found stays where it was seen."""
        self._area = Ball(center, self._area.radius)
        if self._model is None:
            self._shape, self._region = self._area, grow(self._area, self._margin)

    def project(self, point: Array, t: float) -> Array:
        self._asked = point
        if self._offset is None:
            return self._region.project(point)
        local = point - self._offset
        return point + (self._region.project(local) - local)

    def observe(self, sweep: Sweep, others: Sequence[Ball]) -> None:
        self.gain = 0.0 if self._tracker else 1.0
        if (scan := self._merged(sweep)) is None:
            return
        known = self._tracker.surroundings if self._tracker else None
        segments = find_segments(scan, self._area, known, others)
        best = max((s for s in segments if s.score), key=lambda s: s.score, default=None)
        empty = best is None and self._has_clear_view(scan)
        self._empty_scans = self._empty_scans + 1 if empty else 0
        if self._tracker is None or not self._tracker.follow(scan, segments):
            self._tracker = self._successor(scan, segments, best)
        elif self._empty_scans >= _SCANS_TO_EMPTY and self._tracker.restless:
            # It kept moving and now it is gone, so it was passing through.
            self._tracker = None
        if self._tracker is None:
            self._adopt(None, None)
        elif model := self._tracker.model:
            self._adopt(model, self._tracker.drift.offset)
        self.gain = self._tracker.gain if self._tracker else 1.0

    def _merged(self, sweep: Sweep) -> MergedScan | None:
        """The sweep merged with those before it, or None if it has nothing to add."""
        if len(sweep.ranges) < 3:
            return None
        tracker, window = self._tracker, self._window()
        if window.distance(sweep.origins[0]) > sweep.range_max:
            self._empty_scans = 0
            if tracker:
                tracker.in_sight = False
            return None
        target = tracker.center if tracker else self._area.center
        self._merger.add(sweep, window, target)
        if tracker and tracker.steady and self.resolution < _CONVERGED:
            stride = _STRIDE_STANDING if self._merger.standing else _STRIDE_DRIVING
            if self._merger.unmerged < stride:
                return None
        return self._merger.merge(sweep, window, target)

    def _window(self) -> Ball:
        """A ball about the search area that holds the whole of the object."""
        area = self._area
        if known := self._tracker and self._tracker.surroundings:
            reach = max(area.radius, norm(known.center - area.center) + known.radius)
            return Ball(area.center, reach + _SURROUND)
        # An object as wide as the search area may only just reach into it.
        return Ball(area.center, area.radius + max(2.0 * area.radius, _SURROUND))

    def _has_clear_view(self, scan: MergedScan) -> bool:
        """Whether nearly every beam toward the search area gets at least to its middle."""
        if self.seen and self._shape.distance(self._local(scan.origin)) < scan.blind_range:
            return False
        offset = self._area.center - scan.origin
        middles = scan.directions @ offset
        toward = norm(offset) ** 2 - np.maximum(middles, 0.0) ** 2 < self._area.radius**2
        reached = np.where(np.isfinite(scan.depths), scan.depths, scan.range_model.reach)
        clear = scan.covered & (reached > middles)
        return bool(toward.any() and clear[toward].mean() >= _CLEAR_SHARE)

    def _successor(
        self, scan: MergedScan, segments: Sequence[Segment], best: Segment | None
    ) -> Tracker | None:
        """Go back to the object before, if it shows again, or else start afresh."""
        former, lost = self._former, self._tracker
        if former is not None and former.follow(scan, segments) and former.in_sight:
            self._former, former.gain = None, 1.0
            return former
        if lost is not None and lost.model is not None and not lost.in_sight:
            self._former = lost
        return best and Tracker(scan, best, self._area)

    def _adopt(self, model: Model | None, offset: Array | None) -> None:
        self._offset = offset if offset is not None and offset.any() else None
        if model is self._model:
            return
        self._fits_since_bootstrap += 1
        same_kind = model and self._model and model.name == self._model.name
        if not same_kind or self._fits_since_bootstrap >= _FITS_PER_BOOTSTRAP:
            self._bootstrap = None
        self._model, self.seen = model, model is not None
        self._shape = model.seen_part() if model else self._area
        self._region = grow(self._shape, self._margin)
        self.resolution = 2.0 * standard_error(model) if model else 0.0

    def _local(self, point: Array) -> Array:
        return point if self._offset is None else point - self._offset

    def outline(self) -> Array | None:
        """The boundary of the region, with its margin."""
        if not self.seen:
            return None
        return self._region.outline() + (0.0 if self._offset is None else self._offset)

    def angle_uncertainty(self, point: Array) -> float | None:
        """The standard deviation of the direction from `point` to the object, if it has one."""
        if self._model is None:
            return None
        if self._bootstrap is None:
            self._bootstrap, self._fits_since_bootstrap = Bootstrap(self._model), 0
        point = self._local(point)
        if (of_shape := self._bootstrap.angle_deviation(point)) is None:
            return None
        position, heading = self.pose_uncertainty
        position = math.hypot(position, self._tracker.drift.deviation if self._tracker else 0.0)
        return math.hypot(of_shape, math.atan2(position, self._shape.distance(point)), heading)

    def diagnose(self) -> Diagnosis:
        warnings = {NOT_SEEN: not self.seen, EMPTY_AREA: self._empty_scans >= _SCANS_TO_EMPTY}
        values = {"object": "not seen"}
        if self._model is not None and (tracker := self._tracker) is not None:
            warnings[IS_WALL] = tracker.kind is Kind.WALL
            warnings[CUT_SHORT] = tracker.kind is Kind.CUT_SHORT
            warnings[AMBIGUOUS] = tracker.contested or tracker.model is None
            gap = self._shape.distance(self._local(self._area.center))
            warnings[OFF_CENTRE] = gap > _OFF_CENTRE_SHARE * self._area.radius
            values["object"] = "in sight" if tracker.in_sight else "remembered"
            values["object shape"] = self._model.name
        if self._asked is not None and (angle := self.angle_uncertainty(self._asked)) is not None:
            values["angle uncertainty (deg)"] = f"{math.degrees(angle):.2f}"
        return Diagnosis(tuple(text for text, holds in warnings.items() if holds), values)
