"""What a robot says about itself."""

from typing import NamedTuple

from sdop_ros.alignment import AlignmentStatus
from sdop_ros.geometry import Array, Pose
from sdop_ros.motion import Place


class Status(NamedTuple):
    name: str
    pose: Pose
    estimate: Array
    projection: Array
    place: Place
    seen: bool
    """Whether it has found its region."""
    hold: str | None
    """Why it is commanded to stand still, if it is."""
    alignment: AlignmentStatus | None = None
    """None for a robot that takes no part in frame alignment."""

    def at_true_pose(self, true_pose: Pose, *, region_is_scanned: bool) -> "Status":
        """As the scoring sees it.

        A robot knows a scanned region only relative to itself, so its estimate and projection
        truly lie where they do from its true pose.
        """
        if true_pose is self.pose or not region_is_scanned:
            return self._replace(pose=true_pose)
        error = true_pose.compose(self.pose.inverse())
        return self._replace(
            pose=true_pose,
            estimate=error.transform(self.estimate),
            projection=error.transform(self.projection),
        )
