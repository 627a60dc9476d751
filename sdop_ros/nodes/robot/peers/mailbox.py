"""The messages and beacons that have come since an agent's last period."""

from collections import deque
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from sdop_ros.geometry import Array
from sdop_ros.nodes.robot.peers.packets import Kind, Packet

_KEPT_PER_SENDER = 10


class Received(NamedTuple):
    stamp: float | None
    frame: str
    table: Array | None
    """None if the message was malformed."""


class Tables:
    """Those of one kind, from the robots that may send them."""

    def __init__(self, senders: Iterable[str]) -> None:
        self.stamps: dict[str, float | None] = dict.fromkeys(senders)
        """When each sender last spoke, even if it had nothing of this kind for this robot."""
        self.dropped = 0
        """How many were malformed or in the wrong frame."""
        self._waiting: dict[str, deque[Received]] = {}

    def add(self, sender: str, received: Received) -> None:
        if sender in self.stamps:
            self.stamps[sender] = received.stamp
            self._waiting.setdefault(sender, deque(maxlen=_KEPT_PER_SENDER)).append(received)

    def collect(
        self, frames: Collection[str], fit: Callable[[Array], bool], stamp: float | None = None
    ) -> dict[str, Array]:
        """Empty it, and return each sender's newest `fit` table, with `stamp` if given."""
        waiting, self._waiting = self._waiting, {}
        newest = {}
        for sender, tables in waiting.items():
            for received in tables:
                if received.table is None or received.frame not in frames:
                    self.dropped += 1
                elif stamp in (None, received.stamp) and fit(received.table):
                    newest[sender] = received.table
        return newest


class Mailbox:
    def __init__(self, name: str, senders: Iterable[str], bodies: Iterable[str]) -> None:
        self._name = name
        self.messages = Tables(senders)
        self.beacons = Tables(bodies)
        self._malformed = 0

    @property
    def dropped(self) -> int:
        return self._malformed + self.messages.dropped + self.beacons.dropped

    def add(self, packet: Packet | None) -> None:
        if packet is None:
            self._malformed += 1
            return
        for tables in (self.messages, self.beacons):
            if packet.sender in tables.stamps:
                tables.stamps[packet.sender] = packet.stamp
        for kind, listeners, table in packet.parts:
            if not listeners or self._name in listeners:
                tables = self.messages if kind is Kind.MESSAGE else self.beacons
                tables.add(packet.sender, Received(packet.stamp, packet.frame, table))

    def has_heard_everyone(self, stamp: float) -> bool:
        kinds = (self.messages, self.beacons)
        return all(latest == stamp for tables in kinds for latest in tables.stamps.values())
