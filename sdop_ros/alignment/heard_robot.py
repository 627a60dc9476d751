"""What one other robot's beacons have said of its pose."""

import math
from collections import deque

from sdop_ros.alignment.message import RobotState

_HISTORY = 12  # beacons
# After this long, a robot that has fallen silent may no longer be where it said.
_FRESH = 1.0  # s
_LONGEST_EXTRAPOLATION = 0.3  # s


class HeardRobot:
    def __init__(self, radius: float, time: float, state: RobotState) -> None:
        self.radius = radius
        self.state = state
        self.scans_taken = -1.0
        """The number of its last scan whose sightings were read."""
        self._history = deque([(time, state)], maxlen=_HISTORY)

    def hear(self, time: float, state: RobotState) -> None:
        """`time` is when it said so, on the listener's clock."""
        self.state = state
        self._history.append((time, state))

    def is_fresh(self, time: float, period: float) -> bool:
        return time - self._history[-1][0] <= _FRESH + period

    def at(self, time: float) -> tuple[complex, RobotState]:
        """Its local position at `time`, and the state that it gave nearest to then."""
        gap, state = math.inf, self.state
        for said_at, said in reversed(self._history):
            if abs(time - said_at) >= abs(gap):
                break
            gap, state = time - said_at, said
        return state.position + state.velocity * min(gap, _LONGEST_EXTRAPOLATION), state
