"""The newest record from every robot."""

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
        self.entries = [Entry(robot) for robot in range(robots)]
        self.rows: Array = np.zeros((robots, width))
        """The records side by side, without their counts. It changes in place."""
        self.is_live = np.zeros(robots, dtype=bool)
        self.is_known = np.zeros(robots, dtype=bool)
        self.model_changes = 0
        """How many times something has changed that the meeting point depends on."""
        self.partly_linked: set[int] = set()
        """The live robots that do not hear every other directly."""

    def put(self, entry: Entry) -> None:
        robot, record = entry.robot, entry.record
        held, self.entries[robot] = self.entries[robot], entry
        if record is not None and record is not held.record:
            self.rows[robot] = record.row
            self.model_changes += held.record is None or record.model != held.record.model
        if entry.live != held.live or entry.hears_all != held.hears_all or not held.counter:
            self.is_live[robot], self.is_known[robot] = entry.live, True
            self.model_changes += entry.live != held.live
            if entry.live and not entry.hears_all:
                self.partly_linked.add(robot)
            else:
                self.partly_linked.discard(robot)

    def whole(self) -> Array:
        """A copy of the rows, with their counts and whether they are live."""
        rows = self.rows.copy()
        rows[:, COUNT], rows[:, LIVE] = [entry.counter for entry in self.entries], self.is_live
        return rows
