"""Where the robot has just been."""

from collections import deque

import numpy as np

from sdop_ros.geometry import Array, Pose

_MEMORY = 2.0  # s
_MAX_EXTRAPOLATION = 0.15  # s


class PoseTrack:
    """Recent poses by time, for placing a scan that was taken a moment ago."""

    def __init__(self) -> None:
        self._poses: deque[tuple[float, Pose]] = deque()

    def add(self, time: float, pose: Pose) -> None:
        while self._poses and self._poses[-1][0] >= time:
            self._poses.pop()
        self._poses.append((time, pose))
        while self._poses[0][0] < time - _MEMORY:
            self._poses.popleft()

    def clear(self) -> None:
        self._poses.clear()

    def awaits(self, time: float) -> bool:
        """Whether poses near `time` are yet to come."""
        return not self._poses or time > self._poses[-1][0] + _MAX_EXTRAPOLATION

    def covers(self, time: float) -> bool:
        return not self.awaits(time) and time >= self._poses[0][0] - _MAX_EXTRAPOLATION

    def at(self, times: Array) -> Array:
        """Rows of x, y and yaw. A scan can outrun its pose, so the last motion is carried on."""
        known = np.array([(time, *pose.position[:2], pose.yaw) for time, pose in self._poses])
        known[:, 3] = np.unwrap(known[:, 3])
        if len(known) > 1:
            step = known[-1] - known[-2]
            known = np.vstack([known, known[-1] + step * (_MAX_EXTRAPOLATION / step[0])])
        return np.column_stack([np.interp(times, known[:, 0], column) for column in known.T[1:]])
