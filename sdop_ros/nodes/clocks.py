"""Time that can be relied on when clocks disagree or jump."""

import math
import time
from collections import deque
from dataclasses import dataclass
from typing import Protocol

_CLOCK_STEP = 0.1  # s
_RECENT = 2.0  # s

RESET = 1.0
"""Seconds by which simulated time must go back to count as a reset, and not as a late message."""
TWO_CLOCKS = "/clock has more than one publisher, so simulated time steps to and fro. Keep one."


class RosTime(Protocol):
    nanoseconds: int


class RosClock(Protocol):
    ros_time_is_active: bool

    def now(self) -> RosTime: ...


class HasClock(Protocol):
    def get_clock(self) -> RosClock: ...


@dataclass
class _Timeline:
    """Readings of simulated time that follow on from each other."""

    latest: float
    elapsed: float


class OwnClock:
    """Seconds that never run backward: steady time, or simulated time without its jumps back.

    Two publishers of `/clock` give two timelines, and time that both tell of is counted once.
    """

    def __init__(self, node: HasClock) -> None:
        self._clock = node.get_clock()
        self._timelines: list[_Timeline] = []
        self._elapsed = 0.0

    def ros_time(self) -> float:
        """Zero while simulated time has not begun."""
        if not self._clock.ros_time_is_active:
            # The same clock, without the cost of rclpy's Time.
            return time.time()
        return self._clock.now().nanoseconds / 1e9

    def now(self) -> float:
        if not self._clock.ros_time_is_active:
            return time.monotonic()
        if reading := self.ros_time():
            line = self._timeline_of(reading)
            if reading > line.latest:
                line.elapsed += reading - line.latest
                line.latest = reading
                self._elapsed = max(self._elapsed, line.elapsed)
        return self._elapsed

    def _timeline_of(self, reading: float) -> _Timeline:
        lines = [line for line in self._timelines if line.elapsed > self._elapsed - RESET]
        earlier = [line for line in lines if line.latest - RESET < reading]
        if not earlier:
            earlier = [_Timeline(reading, self._elapsed)]
            lines += earlier
        self._timelines = lines
        return min(earlier, key=lambda line: abs(line.latest - reading))


class StampAge:
    """How old a sensor's message is on arrival.

    A sensor whose stamps have lagged the node's clock by less than `agreement` shares that clock,
    and is taken at its word. Any other is measured against its promptest recent message.
    """

    def __init__(self, agreement: float) -> None:
        self._agreement = agreement
        self._shares_clock = False
        self._promptest: deque[tuple[float, float]] = deque()
        self._clock_offset = math.inf
        self._stamp, self._stamp_changed_at = 0.0, 0.0

    def __call__(self, stamp: float, ros_time: float, now: float) -> float:
        if stamp == 0.0:
            return 0.0
        lag = ros_time - stamp
        own_clock_stepped = abs(ros_time - now - self._clock_offset) > _CLOCK_STEP
        self._clock_offset = ros_time - now
        if own_clock_stepped:
            self._promptest.clear()
        if own_clock_stepped or lag < -_CLOCK_STEP:
            self._shares_clock = False
        if stamp != self._stamp:
            self._stamp, self._stamp_changed_at = stamp, now
            self._shares_clock |= -_CLOCK_STEP <= lag < self._agreement
        least_lag = 0.0 if self._shares_clock else self._least_recent_lag(now, lag)
        return max(lag - least_lag, now - self._stamp_changed_at)

    def _least_recent_lag(self, now: float, lag: float) -> float:
        recent = self._promptest
        while recent and recent[-1][1] >= lag:
            recent.pop()
        recent.append((now, lag))
        while recent[0][0] < now - _RECENT:
            recent.popleft()
        return recent[0][1]
