"""Noticing that a robot is getting nowhere."""

import math

_HEADWAY = 0.1  # m
_NEW_WAY = 0.15  # m
_SLOW = 0.3  # of the top speed
# In reaction times, so that a slow control rate is given longer:
_JAMMED = 12.0
_HOPELESS = 60.0


class Stall:
    """Headway is a shorter way left than ever before, so shuffling to and fro is none."""

    def __init__(self, reaction: float, max_speed: float) -> None:
        self.patience = max(_JAMMED * reaction, _HEADWAY / (_SLOW * max_speed))
        """Seconds without headway that count as a jam."""
        self.jams = 0
        """How many of those have gone by since the last headway."""
        self._since = 0.0
        self._shortest = self._last = math.inf

    @property
    def jammed(self) -> bool:
        return self.jams > 0 and not self.hopeless

    @property
    def hopeless(self) -> bool:
        return self.jams >= _HOPELESS / _JAMMED

    def reset(self) -> None:
        self.jams, self._shortest = 0, math.inf

    def watch(self, now: float, remaining: float) -> None:
        if remaining > self._last + _NEW_WAY and self._shortest < math.inf:
            self._shortest = remaining  # A new slot, or a newly seen obstacle.
        elif remaining < self._shortest - _HEADWAY:
            self._since, self._shortest = now, remaining
        self._last = remaining
        self.jams = int((now - self._since) / self.patience)
