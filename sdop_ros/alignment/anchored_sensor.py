"""A scan sensor whose memory stays whole while the robot's pose is corrected.

The sensor works in the anchor's frame. When the filter learns that the robot was misplaced while
it looked at its object, it moves the anchor, and the remembered object with it.
"""

from collections.abc import Sequence

from sdop_ros.alignment.frame_alignment import FrameAlignment
from sdop_ros.diagnosis import Diagnosis
from sdop_ros.geometry import Array, Ball, rotate
from sdop_ros.laser import Sweep
from sdop_ros.sensing import ScanSensor, Sensor

# Corrections keep changing by about this much, and the protocol need not follow that.
_CORRECTION_NOISE = 0.002  # m


class AnchoredSensor(Sensor):
    """It takes and gives everything in the fleet's frame."""

    def __init__(self, sensor: ScanSensor, search_center: Array, alignment: FrameAlignment) -> None:
        self._sensor = sensor
        self._search_center = search_center
        self._alignment = alignment
        self.seen = sensor.seen

    def project(self, point: Array, t: float) -> Array:
        anchor = self._alignment.anchor
        inner = anchor.inverse().array(point)
        nearest = self._sensor.project(inner, t)
        return point if nearest is inner else anchor.array(nearest)

    def observe(self, sweep: Sweep, others: Sequence[Ball]) -> None:
        sensor, inward = self._sensor, self._alignment.anchor.inverse()
        sensor.move_search_area(inward.array(self._search_center))
        others = [Ball(inward.array(other.center), other.radius) for other in others]
        sensor.observe(sweep.moved(inward.as_pose()), others)
        self._alignment.blend_anchor(sensor.gain)
        self.seen, self.resolution = sensor.seen, max(sensor.resolution, _CORRECTION_NOISE)

    def outline(self) -> Array | None:
        outline, (shift, yaw) = self._sensor.outline(), self._alignment.anchor.as_pose()
        return None if outline is None else shift + rotate(outline, yaw)

    def angle_uncertainty(self, point: Array) -> float | None:
        self._sensor.pose_uncertainty = self._alignment.anchor_uncertainty()
        return self._sensor.angle_uncertainty(self._alignment.anchor.inverse().array(point))

    def diagnose(self) -> Diagnosis:
        self._sensor.pose_uncertainty = self._alignment.anchor_uncertainty()
        return self._sensor.diagnose()
