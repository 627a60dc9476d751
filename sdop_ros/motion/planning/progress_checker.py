"""Noticing that a robot is getting nowhere."""

import math

_PROGRESS = 0.1  # m
_NEW_WAY = 0.15  # m
_SLOW = 0.3  # of the top speed
# In reaction times, so that a slow control rate is given longer:
_STUCK = 12.0
_BLOCKED = 60.0


class ProgressChecker:
    """Progress is a shorter way left than ever before, so shuffling to and fro is none."""

    def __init__(self, reaction: float, max_speed: float) -> None:
        self.patience = max(_STUCK * reaction, _PROGRESS / (_SLOW * max_speed))
        """Seconds without progress that count as a stall."""
        self.stalls = 0
        """How many of those have gone by since the last progress."""
        self._since = 0.0
        self._shortest = self._last = math.inf

    @property
    def stuck(self) -> bool:
        return self.stalls > 0 and not self.blocked

    @property
    def blocked(self) -> bool:
        return self.stalls >= _BLOCKED / _STUCK

    def reset(self) -> None:
        self.stalls, self._shortest = 0, math.inf

    def watch(self, now: float, remaining: float) -> None:
        if remaining > self._last + _NEW_WAY and self._shortest < math.inf:
            self._shortest = remaining  # A new slot, or a newly seen obstacle.
        elif remaining < self._shortest - _PROGRESS:
            self._since, self._shortest = now, remaining
        self._last = remaining
        self.stalls = int((now - self._since) / self.patience)
