"""The newest record from every robot."""

from functools import lru_cache

import numpy as np

from sdop_ros.geometry import Array
from sdop_ros.protocols.relay.gossip.message import Entry
from sdop_ros.protocols.relay.record import COUNT, LIVE


class RecordTable:
    """One entry for each robot, in the fleet's order. Newer means a higher count, so no clocks.

    A dropped robot's entry stays, marked as not live. Its count keeps the copies that still
    circulate from reviving it, and tells the robot where to count on from when it restarts.
    """

    def __init__(self, *, robots: int, width: int) -> None:
        self.entries = list(_blank_entries(robots))
        self._width = width
        self.known = 0
        """How many robots have ever been heard of."""
        self.model_changes = 0
        """How many times something has changed that the meeting point depends on."""
        self.partly_linked: set[int] = set()
        """The live robots that do not hear every other directly."""

    def put(self, entry: Entry) -> None:
        robot, record = entry.robot, entry.record
        held, self.entries[robot] = self.entries[robot], entry
        if record is not None and record is not held.record:
            self.known += held.record is None
            self.model_changes += held.record is None or record.model != held.record.model
        if entry.live != held.live or entry.hears_all != held.hears_all:
            self.model_changes += entry.live != held.live
            if entry.live and not entry.hears_all:
                self.partly_linked.add(robot)
            else:
                self.partly_linked.discard(robot)

    def live_rows(self) -> Array:
        """The records that count. The rows are read-only, and their first two columns blank."""
        return self._rows([e.record.numbers for e in self.entries if e.live and e.record])

    def known_rows(self) -> Array:
        """The same for all robots that have ever been heard of."""
        return self._rows([e.record.numbers for e in self.entries if e.record])

    def whole(self) -> Array:
        """A row for every robot, with its count and whether it is live."""
        rows = np.zeros((len(self.entries), self._width))
        rows[:, [COUNT, LIVE]] = [(entry.counter, entry.live) for entry in self.entries]
        rows[rows[:, COUNT] > 0.0] += self.known_rows()
        return rows

    def _rows(self, records: list[bytes]) -> Array:
        return np.frombuffer(b"".join(records), "<f8").reshape(-1, self._width)


# The agents of a simulation share these, or their memory would grow as the square of the fleet.
@lru_cache(maxsize=1)
def _blank_entries(robots: int) -> tuple[Entry, ...]:
    return tuple(map(Entry, range(robots)))
