"""Noticing that a robot is getting nowhere."""

from sdop_ros.geometry import Array, norm

_HEADWAY = 0.1  # m
# In reaction times, so that a slow control rate is given longer:
_STALLED = 12.0
_BLOCKED = 50.0


class Stall:
    def __init__(self, reaction: float, max_speed: float) -> None:
        self._unit = max(reaction, _HEADWAY / max_speed / 3.0)
        self._mark: tuple[float, Array] | None = None
        self._waited = 0.0

    @property
    def rounds(self) -> int:
        """How many times over the robot has waited long enough to try something else."""
        return int(self._waited / _STALLED)

    @property
    def hopeless(self) -> bool:
        return self._waited > _BLOCKED

    def reset(self) -> None:
        self._mark, self._waited = None, 0.0

    def watch(self, now: float, position: Array) -> None:
        if self._mark is None or norm(position - self._mark[1]) > _HEADWAY:
            self._mark = now, position
        self._waited = (now - self._mark[0]) / self._unit
