"""Deciding when a robot has arrived, and when it is worth moving again."""

_SECOND_LOOK = 0.75  # s
# In units of the arrival distance:
_STAY_AT_FIRST = 2.0
_STAY = 3.0
_STILL_PARKED = 10.0


class Arrival:
    """A robot stops very near its place, takes a second look, and then tolerates much more.

    So neither noise nor a slowly drifting goal makes it creep: it stands, or makes one short move.
    """

    def __init__(self, arrival: float) -> None:
        self.parked = False
        """Whether it is at its place. A short move to keep up with that place counts."""
        self._arrival = arrival
        self._since: float | None = None

    def holds(self, now: float, distance: float, noise: float) -> bool:
        """Whether to stand still, `distance` from the place, with this much noise on the pose."""
        arrival = max(self._arrival, noise / 2.0)
        if self._since is None:
            if distance <= arrival:
                self._since = now
        elif now - self._since < _SECOND_LOOK:
            if distance > _STAY_AT_FIRST * arrival:
                self._since = None
        elif distance > _STAY * arrival + noise / 2.0:
            self._since = None
        else:
            self.parked = True
        if distance > _STILL_PARKED * arrival:
            self.parked = False
        return self._since is not None
