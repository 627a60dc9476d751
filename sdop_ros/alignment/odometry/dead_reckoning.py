"""A robot's motion by its commands, for a pose whose jumps cannot be told from its noise."""

import math
from collections import deque

from sdop_ros.alignment.odometry.pose_statistics import LAGS_TRIED

# The share of its commands that a base drives is taken to be 1 with the weight of the first
# distance, and is learnt over about the second.
_PRIOR, _MEMORY = 0.5, 4.0  # m
_FIX_EVERY = 0.5  # s


class DeadReckoning:
    def __init__(self) -> None:
        self._commands = deque([0.0] * LAGS_TRIED, maxlen=LAGS_TRIED)
        self._commanded = self._driven = _PRIOR
        self._unexplained, self._since_fix = 0.0j, 0.0

    def see_command(self, speed: float) -> None:
        self._commands.appendleft(speed)

    def speed(self, step: complex, elapsed: float, lag: int) -> float:
        """The forward speed, while the source made `step` and the base is `lag` commands late."""
        command = self._commands[lag]
        kept = math.exp(-abs(command) * elapsed / _MEMORY)
        self._commanded = kept * self._commanded + abs(command) * elapsed
        if command:
            self._driven = kept * self._driven + math.copysign(1.0, command) * step.real
        return command * max(self._driven / self._commanded, 0.0)

    def fix(self, unexplained: complex, elapsed: float) -> float | None:
        """Now and then, how far the source has parted from the reckoning since the last time."""
        self._unexplained += unexplained
        self._since_fix += elapsed
        if self._since_fix < _FIX_EVERY:
            return None
        size, self._unexplained, self._since_fix = abs(self._unexplained), 0.0j, 0.0
        return size
