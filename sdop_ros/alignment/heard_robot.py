"""What one other robot's beacons have said of its pose."""

import math
from collections import deque

from sdop_ros.alignment.message import RobotState

_HISTORY = 12  # beacons
# After this long, a robot that has fallen silent may no longer be where it said.
_FRESH = 1.0  # s
_LONGEST_EXTRAPOLATION = 0.4  # s
_CLOCK_DRIFT = 0.005  # s a second


class HeardRobot:
    def __init__(self, radius: float, time: float, state: RobotState) -> None:
        self.radius = radius
        self.state = state
        self.scans_taken = -1.0
        """The number of its last scan whose sightings were read."""
        self._history: deque[tuple[float, RobotState]] = deque(maxlen=_HISTORY)
        self._heard_at, self._clock_offset = time, math.inf
        self.hear(time, state)

    def hear(self, time: float, state: RobotState) -> None:
        """`time` is when the beacon came, on the listener's clock, less any known delay."""
        # The promptest beacon tells best how the two clocks differ. The others were held up.
        drifted = self._clock_offset + _CLOCK_DRIFT * (time - self._heard_at)
        self._clock_offset = min(drifted, time - state.sent_at)
        self.state, self._heard_at = state, time
        self._history.append((state.sent_at - state.age, state))

    def is_fresh(self, time: float, period: float) -> bool:
        return time - self._heard_at <= _FRESH + period

    def at(self, time: float) -> tuple[complex, RobotState]:
        """Its local position at `time`, and the state that it gave nearest to then."""
        time, gap, state = time - self._clock_offset, math.inf, self.state
        for said_at, said in reversed(self._history):
            if abs(time - said_at) > abs(gap):
                break
            gap, state = time - said_at, said
        return state.position + state.velocity * min(gap, _LONGEST_EXTRAPOLATION), state
