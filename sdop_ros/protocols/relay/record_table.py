"""The newest record from every robot, and who has fallen silent."""

from collections.abc import Iterable

import numpy as np

from sdop_ros.geometry import Array
from sdop_ros.protocols.relay.record import COUNT, LIVE


class RecordTable:
    """One row for each robot, in the fleet's order. Newer means a higher count, so no clocks.

    A dropped robot's row stays, marked as not live. Its count keeps the copies that still
    circulate from reviving it, and tells the robot where to count on from when it restarts.
    """

    def __init__(self, *, robots: int, width: int, own: int, timeout: float) -> None:
        self.rows: Array = np.zeros((robots, width))
        self._own = own
        self._timeout = timeout
        self._silence = np.zeros(robots)

    def merge(self, messages: Iterable[Array], elapsed: float) -> None:
        """Take every newer row, `elapsed` seconds after the last call."""
        rows = self.rows.copy()
        counts = rows[:, COUNT]
        for message in messages:
            newer = (message[:, COUNT] > counts).nonzero()[0]
            rows[newer] = message.take(newer, axis=0)
        updated = (counts > self.rows[:, COUNT]) & (rows[:, LIVE] > 0.0)
        updated[self._own] = True
        self._silence = np.where(updated, 0.0, self._silence + elapsed)
        rows[self._silence > self._timeout, LIVE] = 0.0
        self.rows = rows

    def write(self, row: Array) -> None:
        """Replace the robot's own record."""
        self.rows = self.rows.copy()
        self.rows[self._own] = row

    @property
    def own(self) -> Array:
        row: Array = self.rows[self._own]
        return row

    @property
    def live(self) -> Array:
        """The rows that count."""
        rows: Array = self.rows[self.rows[:, LIVE] > 0.0]
        return rows

    @property
    def known(self) -> Array:
        """The rows of all robots that have ever been heard of."""
        rows: Array = self.rows[self.rows[:, COUNT] > 0.0]
        return rows

    def awaited(self) -> list[int]:
        """The robots that have not been heard of, and still have time."""
        blank = self.rows[:, COUNT] == 0.0
        return list(np.flatnonzero(blank & (self._silence <= self._timeout)))

    def dropped(self) -> list[int]:
        awaited = self.awaited()
        return [
            int(robot)
            for robot in np.flatnonzero(self.rows[:, LIVE] == 0.0)
            if robot not in awaited
        ]
