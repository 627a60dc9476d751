"""Telling from its heartbeats whether an agent has died or hangs."""

from collections import deque
from collections.abc import Callable
from itertools import pairwise
from statistics import median

PERIOD = 0.05
"""The most seconds between a healthy agent's heartbeats."""

_REMEMBERED = 40  # heartbeats


class HeartbeatCheck:
    """`now` is on the robot's own clock, and `wall` on a steady one.

    On a real robot only the timeout counts. A loaded machine delivers simulated time in bursts,
    and keeps an agent waiting for a core. So in a simulation the agent must also have had the
    time to answer, counted from when a heartbeat fell due. That time passes no faster than the
    simulation usually runs, and than the agent's `share` of a core.
    """

    def __init__(
        self, timeout: float, *, simulated_time: bool, share: Callable[[], float] = lambda: 1.0
    ) -> None:
        self._share = share
        self._timeout = timeout
        self._simulated_time = simulated_time
        self._heard_at: float | None = None
        self._overdue_at: float | None = None
        self._time_to_answer = 0.0
        self._arrivals: deque[float] = deque(maxlen=_REMEMBERED)
        self.usual_gap = PERIOD
        """Wall seconds between heartbeats, leaving out a simulation's pauses and bursts."""

    def hear(self, now: float, wall: float) -> None:
        self._heard_at, self._overdue_at, self._time_to_answer = now, None, 0.0
        if self._simulated_time:
            self._arrivals.append(wall)
            gaps = [later - earlier for earlier, later in pairwise(self._arrivals)]
            self.usual_gap = max(median(gaps or [0.0]), PERIOD)

    def problem(self, now: float, wall: float) -> str | None:
        if self._heard_at is None:
            return "waiting for the agent"
        silence = now - self._heard_at
        if self._simulated_time and silence > PERIOD:
            if self._overdue_at is not None:
                pace = min(PERIOD / self.usual_gap, self._share())
                self._time_to_answer += pace * (wall - self._overdue_at)
            self._overdue_at = wall
            silence = min(silence, PERIOD + self._time_to_answer)
        return "the agent is silent: it has died or hangs" if silence > self._timeout else None
