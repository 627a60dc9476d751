"""Deciding when a robot has arrived, and when it is worth moving again."""

_SECOND_LOOK = 0.75  # s
# In units of the arrival distance:
_STAY_AT_FIRST = 2.0
_STAY = 3.0
_STILL_PARKED = 10.0
# Where places are known only by measurement, a robot comes this many times less near.
_MEASURED = 2.0
# It then moves again for the mean of its group sooner than for itself, until it has long stood.
_MEAN_STAY, _MEAN_STAY_AT_REST = 1.4, 2.5
_AT_REST = 3.0  # s


class Arrival:
    """A robot stops very near its place, takes a second look, and then tolerates much more.

    So neither noise nor a slowly drifting goal makes it creep: it stands, or makes one short move.
    """

    def __init__(self, arrival: float) -> None:
        self.parked = False
        """Whether it is at its place. A short move to keep up with that place counts."""
        self._arrival = arrival
        self._since: float | None = None

    @property
    def standing(self) -> bool:
        return self._since is not None

    def holds(
        self, now: float, distance: float, noise: float, mean_miss: float | None = None
    ) -> bool:
        """Whether to stand still, `distance` from the place, with this much noise on the pose.

        `mean_miss` is given where places are measured. It is how far the mean of the robots
        that are at their slots lies from the mean of those slots.
        """
        arrival = max(self._arrival * (1.0 if mean_miss is None else _MEASURED), noise / 2.0)
        if self._since is None:
            if distance <= arrival:
                self._since = now
        elif distance > self._allowed(now - self._since, arrival, noise, mean_miss):
            self._since = None
        elif now - self._since >= _SECOND_LOOK:
            self.parked = True
        if distance > _STILL_PARKED * arrival:
            self.parked = False
        return self.standing

    @staticmethod
    def _allowed(stood: float, arrival: float, noise: float, mean_miss: float | None) -> float:
        if mean_miss is None:
            return (
                _STAY_AT_FIRST * arrival if stood < _SECOND_LOOK else _STAY * arrival + noise / 2.0
            )
        for_mean = (_MEAN_STAY if stood < _AT_REST else _MEAN_STAY_AT_REST) * arrival + noise / 2.0
        return for_mean if mean_miss > for_mean else _STAY * arrival + noise / 2.0
