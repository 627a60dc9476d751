"""Telling from its heartbeats whether an agent has died or hangs."""

from collections import deque
from itertools import pairwise
from statistics import median

PERIOD = 0.05
"""The most seconds between a healthy agent's heartbeats."""

_REMEMBERED = 40  # heartbeats


class HeartbeatCheck:
    """`now` is on the robot's own clock, and `wall` on a steady one.

    A loaded machine delivers simulated time in bursts, and an agent beats by that same clock. So
    in a simulation it is also given the wall time that its timeout usually takes, counted from
    when a heartbeat fell due.
    """

    def __init__(self, timeout: float, *, simulated_time: bool) -> None:
        self._timeout = timeout
        self._simulated_time = simulated_time
        self._heard_at: float | None = None
        self._due_since: float | None = None
        self._arrivals: deque[float] = deque(maxlen=_REMEMBERED)

    def hear(self, now: float, wall: float) -> None:
        self._heard_at, self._due_since = now, None
        self._arrivals.append(wall)

    def problem(self, now: float, wall: float) -> str | None:
        if self._heard_at is None:
            return "waiting for the agent"
        silence = now - self._heard_at
        if self._simulated_time and silence > PERIOD:
            if self._due_since is None:
                self._due_since = wall
            silence = min(silence, PERIOD + (wall - self._due_since) * self._speed())
        return "the agent is silent: it has died or hangs" if silence > self._timeout else None

    def _speed(self) -> float:
        """The simulation's, up to 1. The median leaves out its pauses and bursts."""
        gaps = [later - earlier for earlier, later in pairwise(self._arrivals)]
        return PERIOD / max(median(gaps or [0.0]), PERIOD)
