"""Pairing what a moving robot reports with where it truly was."""

from collections import deque

from sdop_ros.agent.status import Status
from sdop_ros.geometry import Pose, norm
from sdop_ros.scenario import Robot

_MEMORY = 5.0  # s


class TrueTrack:
    """One robot's recent true poses. A report's pose may be up to `pose_age` older than its stamp.

    A turning robot's heading changes by degrees in that time. Its pose error hardly changes, so
    the true pose that belongs to a report is the one that leaves the error as it was.
    """

    def __init__(self, robot: Robot, pose_age: float) -> None:
        self._region_is_scanned = robot.solid is not None
        self._pose_age = pose_age
        self._poses: deque[tuple[float, Pose]] = deque()
        self._error = Pose(0.0 * robot.config.start.position)

    def add(self, stamp: float, pose: Pose) -> None:
        poses = self._poses
        while poses and poses[-1][0] >= stamp:
            poses.pop()
        poses.append((stamp, pose))
        while poses[0][0] < stamp - _MEMORY:
            poses.popleft()

    def true_status(self, status: Status, stamp: float) -> Status:
        """At the newest true pose, so that the gaps between robots are those of one instant."""
        newest = self._poses[-1][1]
        candidates = [pose for at, pose in self._poses if stamp - self._pose_age <= at <= stamp]
        expected = self._error.compose(status.pose).inverse()
        paired = min(candidates or [newest], key=lambda pose: _size(expected.compose(pose)))
        self._error = paired.compose(status.pose.inverse())
        true = status.at_true_pose(paired, region_is_scanned=self._region_is_scanned)
        return true._replace(pose=newest)


def _size(offset: Pose) -> float:
    """The most that it moves a point 1 m from the robot."""
    return norm(offset.position) + abs(offset.yaw)
