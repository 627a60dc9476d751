"""How often a robot speaks and repeats itself, given what the scenario says of the links."""

import math
from dataclasses import dataclass

from sdop_ros.protocols.protocol import LinkConditions, ProtocolSettings

# The chance that one link loses every copy of a message, at the scenario's rate of loss.
_URGENT_MISS, _MINOR_MISS = 1e-3, 0.1
# A real network loses some messages although the scenario says that it loses none.
_LEAST_URGENT_COPIES = 3
# On ROS a link opens a little after its time, so the first copy can be too early.
_LEAST_COPIES_AT_SWITCH = 2
_MOST_LOSS = 0.99
_ASSUMED_LOSS = 0.3
_WINDOWS_IN_TIMEOUT = 5.0
_HEARTBEATS_IN_TIMEOUT = 10.0
_LONGEST_HEARTBEAT = 1.0  # s
# So that a step which falls on a switch, give or take rounding, belongs to the new phase.
_ROUNDING = 1e-6


@dataclass(frozen=True, kw_only=True)
class Timing:
    """Copies go out in successive periods. Times are in seconds."""

    urgent_copies: int
    minor_copies: int
    heartbeat_copies: int
    switch_copies: int
    is_lossy: bool
    heartbeat: float
    """The longest time between two heartbeats."""
    period: float
    cycle: float
    dwell: float | None
    transit: float
    """From the step that writes a message to the step that reads it."""

    @classmethod
    def of(cls, settings: ProtocolSettings) -> "Timing":
        links, period = settings.links or LinkConditions(loss=_ASSUMED_LOSS), 1.0 / settings.rate
        urgent, minor = _copies(links.loss, _URGENT_MISS), _copies(links.loss, _MINOR_MISS)
        # Links of which nothing is known may open at any time within a window.
        window = 0.0 if settings.links else settings.timeout / _WINDOWS_IN_TIMEOUT
        waiting = math.ceil(window / period)
        heartbeat = min(settings.timeout / _HEARTBEATS_IN_TIMEOUT, _LONGEST_HEARTBEAT)
        return cls(
            urgent_copies=max(urgent, _LEAST_URGENT_COPIES) + waiting,
            minor_copies=minor + waiting,
            heartbeat_copies=minor,
            switch_copies=max(urgent, _LEAST_COPIES_AT_SWITCH),
            is_lossy=links.loss > 0.0,
            heartbeat=heartbeat,
            period=period,
            cycle=links.cycle,
            dwell=links.dwell,
            transit=period * (1 + math.ceil(links.delay / period - _ROUNDING)),
        )

    def between_heartbeats(self, *, forwarding: bool) -> float:
        """A count that is passed on can be lost at every link, so it is sent twice as often."""
        return max(self.heartbeat / (2.0 if forwarding else 1.0), self.period)

    def recent(self, *, forwarding: bool) -> float:
        """How long a new record goes out with heartbeats: until each link has carried one."""
        copies = self.period * self.heartbeat_copies
        return self.cycle + self.between_heartbeats(forwarding=forwarding) + copies

    def phase_on_arrival(self, t: float) -> int:
        """The graph's phase when a message that is written at `t` arrives."""
        return 0 if self.dwell is None else math.floor((t + self.transit) / self.dwell + _ROUNDING)


def _copies(loss: float, miss: float) -> int:
    return math.ceil(math.log(miss) / math.log(min(loss, _MOST_LOSS))) if loss > 0.0 else 1
