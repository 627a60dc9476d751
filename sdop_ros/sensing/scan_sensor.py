"""A region that is known only from laser scans."""

import math
from collections.abc import Sequence

import numpy as np

from sdop_ros.diagnosis import Diagnosis
from sdop_ros.geometry import Array, Ball, ConvexSet, grow, norm
from sdop_ros.laser.scan import Sweep
from sdop_ros.sensing.fitting.model import Model
from sdop_ros.sensing.fitting.model_selection import replicas, standard_error
from sdop_ros.sensing.sensor import Sensor
from sdop_ros.sensing.tracking.scan_merging import MergedScan, ScanMerger
from sdop_ros.sensing.tracking.segmentation import Segment, find_segments
from sdop_ros.sensing.tracking.tracker import Tracker

NOT_SEEN = "the object has not been seen: steering by its disc"
EMPTY_DISC = "the disc is in clear view and empty: check `near` and `within`"
OUTGROWS_DISC = "the object runs on beyond its disc, like a wall: using the part inside"

_CLEAR_SHARE = 0.9
_SCANS_TO_EMPTY = 5
# A bootstrap costs a dozen fits, and its answer changes slowly.
_FITS_PER_BOOTSTRAP = 8


class ScanSensor(Sensor):
    """Finds the object in `disc`, and projects onto what it has seen of it, grown by `margin`."""

    def __init__(self, disc: Ball, margin: float) -> None:
        self._disc, self._margin = disc, margin
        self._recent = ScanMerger()
        self._tracker: Tracker | None = None
        self._former: Tracker | None = None
        self._model: Model | None = None
        self._shape: ConvexSet = disc
        self._region = grow(disc, margin)
        self._bootstrap: tuple[ConvexSet, list[ConvexSet]] | None = None
        self._fits_since_bootstrap = 0
        self._asked: Array | None = None
        self._empty_scans = 0
        self.seen, self.gain = False, 1.0
        self.pose_uncertainty = (0.0, 0.0)
        """Standard deviations of the robot's position (m) and heading (rad) from the object."""

    def move_search_area(self, center: Array) -> None:
        """Search about another point. An object that has been found stays where it was seen."""
        self._disc = Ball(center, self._disc.radius)
        if self._model is None:
            self._shape, self._region = self._disc, grow(self._disc, self._margin)

    def project(self, point: Array, t: float) -> Array:
        self._asked = point
        return self._region.project(point)

    def observe(self, sweep: Sweep, others: Sequence[Ball]) -> None:
        target = self._tracker.memory.pivot if self._tracker else self._disc.center
        view = self._recent.merge(sweep, self._disc, target)
        if view is None:
            self.gain = 0.0 if self._tracker else 1.0
            return
        segments = find_segments(view, self._disc, others)
        best = max(
            (segment for segment in segments if segment.score), key=lambda p: p.score, default=None
        )
        empty = best is None and self._has_clear_view(view)
        self._empty_scans = self._empty_scans + 1 if empty else 0
        if self._tracker is None or not self._tracker.follow(view, segments):
            self._tracker = self._successor(view, segments, best)
        elif self._empty_scans >= _SCANS_TO_EMPTY and self._tracker.restless:
            # It kept moving and now it is gone, so it was passing through.
            self._tracker = None
        if self._tracker is None:
            self._adopt(None)
        elif model := self._tracker.model:
            self._adopt(model)
        self.gain = self._tracker.gain if self._tracker else 1.0

    def _has_clear_view(self, view: MergedScan) -> bool:
        """Whether nearly every beam toward the disc gets at least to its middle."""
        if self.seen and self._shape.distance(view.origin) < view.blind_range:
            return False
        offset = self._disc.center - view.origin
        middles = view.directions @ offset
        toward = norm(offset) ** 2 - np.maximum(middles, 0.0) ** 2 < self._disc.radius**2
        reached = np.where(np.isfinite(view.depths), view.depths, view.range_model.reach)
        clear = view.covered & (reached > middles)
        return bool(toward.any() and clear[toward].mean() >= _CLEAR_SHARE)

    def _successor(
        self, view: MergedScan, segments: Sequence[Segment], best: Segment | None
    ) -> Tracker | None:
        """Go back to the object before, if it was only hidden, or else start afresh."""
        former, lost = self._former, self._tracker
        if former is not None and former.follow(view, segments) and former.in_sight:
            self._former = None
            return former
        if lost is not None and lost.hidden:
            self._former = lost
        return best and Tracker(view, best, self._disc)

    def _adopt(self, model: Model | None) -> None:
        if model is self._model:
            return
        self._fits_since_bootstrap += 1
        same_kind = model and self._model and model.name == self._model.name
        if not same_kind or self._fits_since_bootstrap >= _FITS_PER_BOOTSTRAP:
            self._bootstrap = None
        self._model, self.seen = model, model is not None
        self._shape = model.seen_part() if model else self._disc
        self._region = grow(self._shape, self._margin)
        self.resolution = 2.0 * standard_error(model) if model else 0.0

    def outline(self) -> Array | None:
        """Of the region, margin and all."""
        return self._region.outline() if self.seen else None

    def angle_uncertainty(self, point: Array) -> float | None:
        """The standard deviation of the direction from `point` to the object, if it has one."""
        if self._model is None:
            return None
        if self._bootstrap is None:
            self._bootstrap, self._fits_since_bootstrap = (self._shape, replicas(self._model)), 0
        shape, others = self._bootstrap
        sight = shape.project(point) - point
        if norm(sight) == 0.0:
            return None
        sights = np.array([replica.project(point) - point for replica in others])
        angles = np.arctan2(sights @ (-sight[1], sight[0]), sights @ sight)
        position, heading = self.pose_uncertainty
        of_pose = math.hypot(math.atan2(position, norm(sight)), heading)
        return math.sqrt(float(np.mean(angles**2)) + of_pose**2)

    def diagnose(self) -> Diagnosis:
        warnings = {
            NOT_SEEN: not self.seen,
            EMPTY_DISC: self._empty_scans >= _SCANS_TO_EMPTY,
            OUTGROWS_DISC: self.seen and self._tracker is not None and self._tracker.is_wall,
        }
        values = {"object": "not seen"}
        if self._model is not None:
            values["object"] = (
                "in sight" if self._tracker and self._tracker.in_sight else "remembered"
            )
            values["object shape"] = self._model.name
        if self._asked is not None and (angle := self.angle_uncertainty(self._asked)) is not None:
            values["angle uncertainty (deg)"] = f"{math.degrees(angle):.2f}"
        return Diagnosis(tuple(text for text, holds in warnings.items() if holds), values)
