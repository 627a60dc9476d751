"""Where the robot has just been."""

from collections import deque

import numpy as np

from sdop_ros.geometry import Array, Pose, wrap_angle

_MEMORY = 2.0  # s
_MAX_EXTRAPOLATION = 0.15  # s
# Poses that come in a burst may be stamped microseconds apart, which tells no speed.
_SHORTEST_BASELINE = 0.03  # s
_LONGEST_SWEEP = 0.25  # s


class PoseTrack:
    """Recent poses by time, for placing a scan that was taken a moment ago."""

    def __init__(self) -> None:
        # Time, x, y, and a yaw that does not wrap.
        self._rows: deque[tuple[float, float, float, float]] = deque()

    def add(self, time: float, pose: Pose) -> None:
        rows = self._rows
        while rows and rows[-1][0] >= time:
            rows.pop()
        yaw = rows[-1][3] + wrap_angle(pose.yaw - rows[-1][3]) if rows else pose.yaw
        x, y = [*pose.position.tolist(), 0.0][:2]
        rows.append((time, x, y, yaw))
        while rows[0][0] < time - _MEMORY:
            rows.popleft()

    def clear(self) -> None:
        self._rows.clear()

    def awaits(self, time: float) -> bool:
        """Whether poses near `time` are yet to come."""
        return not self._rows or time > self._rows[-1][0] + _MAX_EXTRAPOLATION

    def covers(self, time: float) -> bool:
        return not self.awaits(time) and time >= self._rows[0][0] - _MAX_EXTRAPOLATION

    def at(self, times: Array) -> Array:
        """Rows of x, y and yaw. A scan can outrun its pose, so the last motion is carried on."""
        known = np.array(self._since(times.min(initial=np.inf)))
        step = known[-1] - self._since(known[-1, 0] - _SHORTEST_BASELINE)[0]
        if step[0] > _SHORTEST_BASELINE / 2.0:
            known = np.vstack([known, known[-1] + step * (_MAX_EXTRAPOLATION / step[0])])
        return np.column_stack([np.interp(times, known[:, 0], column) for column in known.T[1:]])

    def turn_rate(self, time: float) -> float:
        """The mean rate of turning, either way, since a sweep before `time`."""
        rows = self._since(time - _LONGEST_SWEEP)
        yaws = [row[3] for row in rows]
        return (max(yaws) - min(yaws)) / (rows[-1][0] - rows[0][0]) if len(rows) > 1 else 0.0

    def _since(self, time: float) -> list[tuple[float, float, float, float]]:
        """The rows from the last one before `time`, and at least two if there are."""
        rows = []
        for row in reversed(self._rows):
            rows.append(row)
            if row[0] <= time and len(rows) > 1:
                break
        return rows[::-1]
