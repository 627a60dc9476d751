"""A scan sensor whose memory stays whole while the robot's pose is corrected.

The sensor works in the anchor's frame. When the filter learns that the robot was misplaced while
it looked at its object, it moves the anchor, and the remembered object with it.
"""

from collections.abc import Sequence

from sdop_ros.alignment.frame_alignment import FrameAlignment
from sdop_ros.geometry import Array, Ball
from sdop_ros.laser import Sweep
from sdop_ros.sensing import ScanSensor

# Corrections keep changing by about this much, and the protocol need not follow that.
_CORRECTION_NOISE = 0.002  # m


class AnchoredSensor(ScanSensor):
    """It takes and gives everything in the fleet's frame."""

    def __init__(self, disc: Ball, margin: float, alignment: FrameAlignment) -> None:
        super().__init__(disc, margin)
        self._search_center = disc.center
        self._alignment = alignment

    def move_search_area(self, center: Array) -> None:
        self._search_center = center
        super().move_search_area(self._alignment.anchor.inverse().array(center))

    def project(self, point: Array, t: float) -> Array:
        anchor = self._alignment.anchor
        inner = anchor.inverse().array(point)
        nearest = super().project(inner, t)
        self._asked = point
        return point if nearest is inner else anchor.array(nearest)

    def observe(self, sweep: Sweep, others: Sequence[Ball]) -> None:
        inward = self._alignment.anchor.inverse()
        self.move_search_area(self._search_center)
        others = [Ball(inward.array(other.center), other.radius) for other in others]
        super().observe(sweep.moved(inward.as_pose()), others)
        self._alignment.blend_anchor(self.gain)
        self.resolution = max(self.resolution, _CORRECTION_NOISE)

    def outline(self) -> Array | None:
        outline, anchor = super().outline(), self._alignment.anchor.as_pose()
        return None if outline is None else anchor.transform(outline)

    def angle_uncertainty(self, point: Array) -> float | None:
        self.pose_uncertainty = self._alignment.anchor_uncertainty()
        return super().angle_uncertainty(self._alignment.anchor.inverse().array(point))
