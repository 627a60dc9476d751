"""Telling from its heartbeats whether an agent has died or hangs."""

PERIOD = 0.05
"""The most seconds between a healthy agent's heartbeats."""


class HeartbeatCheck:
    """`now` is on the robot's own clock, and `wall` on a steady one.

    A loaded machine delivers simulated time in bursts, and an agent beats by that same clock. So
    in a simulation it is also given its timeout in wall time, from when a heartbeat fell due.
    """

    def __init__(self, timeout: float, *, simulated_time: bool) -> None:
        self._timeout = timeout
        self._simulated_time = simulated_time
        self._heard_at: float | None = None
        self._due_since: float | None = None

    def hear(self, now: float) -> None:
        self._heard_at, self._due_since = now, None

    def problem(self, now: float, wall: float) -> str | None:
        if self._heard_at is None:
            return "waiting for the agent"
        silence = now - self._heard_at
        if self._simulated_time and silence > PERIOD:
            if self._due_since is None:
                self._due_since = wall
            silence = min(silence, PERIOD + wall - self._due_since)
        return "the agent is silent: it has died or hangs" if silence > self._timeout else None
