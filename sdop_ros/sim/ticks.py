"""The beat of a simulation."""

import math

RECORD_RATE = 5.0  # Hz


class Ticks:
    """The world moves once a tick: every control period, or more often if that is too long."""

    def __init__(self, control_rate: float, *, at_least: float = RECORD_RATE) -> None:
        self.per_command = math.ceil(at_least / control_rate)
        self.rate = control_rate * self.per_command
        self.period = 1.0 / self.rate
        self.per_record = self.between(RECORD_RATE)

    def between(self, rate: float) -> int:
        """The most ticks that may pass between events that must come at `rate` or faster."""
        return max(1, math.floor(self.rate / rate + 1e-9))

    def time(self, tick: int) -> float:
        return tick / self.rate

    def at(self, time: float) -> int:
        """The first tick at or after `time`."""
        return math.ceil(time * self.rate - 1e-6)
