"""How far the commands must have moved a robot, whatever its lag."""

import math
from collections import deque
from operator import mul

from sdop_ros.motion import Base, Command

# The time that a robot's sensors take to show a movement.
_SENSOR_LATENCY = 0.1  # s

Velocity = tuple[float, ...]


class CommandLog:
    """Counts only the speed that every command within the lag has asked for.

    It runs for each pose, so it keeps to plain floats.
    """

    def __init__(self, base: Base, dimension: int) -> None:
        self.travel: Velocity = (0.0,) * dimension
        """The sum of the velocities over time, in the body frame."""
        self.turn = 0.0
        self._latency = base.max_lag + _SENSOR_LATENCY
        self._least_speed = max(base.min_speed, base.command_step)
        self._least_turn_rate = max(base.min_turn_rate, base.command_step)
        self._sent: deque[tuple[float, Velocity, float]] = deque([(-math.inf, self.travel, 0.0)])
        self._counted_to = -math.inf

    def add(self, now: float, command: Command) -> None:
        self.count_to(now)
        sent = self._sent
        if sent[-1][0] == now:
            sent.pop()
        sent.append((now, tuple(command.linear.tolist()), command.angular))

    def count_to(self, time: float) -> None:
        sent, elapsed = self._sent, time - self._counted_to
        if elapsed <= 0.0:
            return
        while len(sent) > 1 and sent[1][0] <= self._counted_to - self._latency:
            sent.popleft()
        self._counted_to = time
        _, velocity, turn_rate = sent[-1]
        if speed := math.hypot(*velocity):
            least = min([sum(map(mul, velocity, earlier)) for _, earlier, _ in sent]) / speed
            if least > self._least_speed:
                share = elapsed * least / speed
                self.travel = tuple(
                    [far + share * v for far, v in zip(self.travel, velocity, strict=True)]
                )
        if turn_rate:
            sign = math.copysign(1.0, turn_rate)
            least = min([sign * earlier for _, _, earlier in sent])
            if least > self._least_turn_rate:
                self.turn += sign * least * elapsed
