"""What a robot still has to send, and how many more times."""

from collections.abc import Iterable


class Outbox:
    def __init__(self) -> None:
        self._records: dict[int, int] = {}
        self._counts: dict[int, int] = {}
        self._changed_at: dict[int, float] = {}
        self._heartbeats = 0

    def note_change(self, robot: int, now: float) -> None:
        """Heartbeats that speak for this robot will carry its record for a while."""
        self._changed_at[robot] = now

    def add_record(self, robot: int, copies: int) -> None:
        self._records[robot] = max(copies, self._records.get(robot, 0))

    def add_count(self, robot: int, copies: int) -> None:
        """Send the robot's entry without its record."""
        self._counts[robot] = max(copies, self._counts.get(robot, 0))

    def add_heartbeat(self, copies: int) -> None:
        self._heartbeats = max(copies, self._heartbeats)

    @property
    def has_heartbeat(self) -> bool:
        return self._heartbeats > 0

    def take(self, in_heartbeat: Iterable[int], since: float) -> dict[int, bool]:
        """Whose entries go into this period's message, and whether with their records.

        A heartbeat carries the records that have changed `since` that time.
        """
        due: dict[int, bool] = {}
        if self._heartbeats:
            self._heartbeats -= 1
            changed_at = self._changed_at
            due = {robot: changed_at.get(robot, since) > since for robot in in_heartbeat}
        if self._counts:
            due = dict.fromkeys(self._counts, False) | due
            self._counts = _one_fewer(self._counts)
        if self._records:
            due |= dict.fromkeys(self._records, True)
            self._records = _one_fewer(self._records)
        return due


def _one_fewer(copies: dict[int, int]) -> dict[int, int]:
    return {robot: left - 1 for robot, left in copies.items() if left > 1}
