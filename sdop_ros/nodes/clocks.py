"""Time that can be relied on when clocks disagree or jump."""

import time
from collections import deque
from typing import Protocol


class RosTime(Protocol):
    nanoseconds: int


class RosClock(Protocol):
    ros_time_is_active: bool

    def now(self) -> RosTime: ...


class HasClock(Protocol):
    def get_clock(self) -> RosClock: ...


class OwnClock:
    """Seconds that never run backward: steady time, or simulated time without its jumps back."""

    def __init__(self, node: HasClock) -> None:
        self._clock = node.get_clock()
        self._latest = 0.0
        self._elapsed = 0.0

    def ros_time(self) -> float:
        """Zero while simulated time has not begun."""
        return self._clock.now().nanoseconds / 1e9

    def now(self) -> float:
        if not self._clock.ros_time_is_active:
            return time.monotonic()
        previous, self._latest = self._latest, self.ros_time()
        if previous:
            self._elapsed += max(0.0, self._latest - previous)
        return self._elapsed


class StampAge:
    """How old a sensor's message is on arrival.

    A sensor whose stamps have once agreed with the node's clock is taken at its word. One on a
    clock of its own is measured against its promptest recent message.
    """

    AGREEMENT = 0.5  # s
    WINDOW = 2.0  # s

    def __init__(self) -> None:
        self._shares_clock = False
        self._promptest: deque[tuple[float, float]] = deque()

    def __call__(self, stamp: float, ros_time: float) -> float:
        if stamp == 0.0:
            return 0.0
        lag = ros_time - stamp
        self._shares_clock = self._shares_clock or (ros_time > 0.0 and abs(lag) < self.AGREEMENT)
        if self._shares_clock:
            return max(lag, 0.0)
        recent = self._promptest
        while recent and (recent[-1][1] >= lag or recent[-1][0] > ros_time):
            recent.pop()
        recent.append((ros_time, lag))
        while recent[0][0] < ros_time - self.WINDOW:
            recent.popleft()
        return lag - recent[0][1]
