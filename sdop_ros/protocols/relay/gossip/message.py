"""What a relay message says, and how it is packed into a table of numbers."""

from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from sdop_ros.geometry import Array
from sdop_ros.protocols.relay.gossip.record_codec import Record, codec_for
from sdop_ros.protocols.relay.record import COUNT, LIVE

NOTHING: Array = np.zeros((0, 1))
"""The message of a robot that has nothing to say."""

# A message's first byte.
_FORMAT, _JOINING, _LISTS_ALL = 0x10, 1, 2
# Items follow, each after its length. A length of zero is padding. An item's first byte:
_ENTRY, _LIVE, _HEARS_ALL, _URGENT, _HAS_RECORD = 0x10, 1, 2, 4, 8
_REQUEST = 0x20
_CHECKSUM_BYTES = 4
_MAX_INTEGER_BITS = 56
# Seven bytes go in each number. The eighth fixes its exponent, so that it is finite and ordinary.
_BYTES_IN_NUMBER, _EXPONENT_BYTE = 7, 0x40
_MESSAGES_KEPT, _MOST_ITEMS_KEPT = 128, 2**14


class Entry(NamedTuple):
    """One robot's row, as it was when that robot's step counter had this value."""

    robot: int
    counter: int = 0
    live: bool = False
    hears_all: bool = True
    """Whether that robot hears every other directly."""
    urgent: bool = False
    """Whether the record's last change was more than sensor noise."""
    checksum: int = 0
    record: Record | None = None
    """Left out of a message whose listeners should have it already."""

    def with_record(self, record: Record | None) -> "Entry":
        return Entry(*self[:-1], record)


class Request(NamedTuple):
    robot: int
    times: int
    """How many times anybody has asked for that robot's record. Each is answered once."""


class Message(NamedTuple):
    entries: Sequence[Entry] = ()
    requests: Sequence[Request] = ()
    joining: bool = False
    """Whether the sender has just started, and needs every record."""
    lists_all: bool = False
    """Whether there is an entry for every robot that the sender knows of."""


class MessageCodec:
    """The same item is sent several times and comes by several links, so answers are kept."""

    def __init__(self, robots: int, dimension: int) -> None:
        self._robots, self._records = robots, codec_for(dimension)
        keep_items = lru_cache(min(8 * robots**2, _MOST_ITEMS_KEPT))
        self._write_entry, self._read_item = keep_items(_write_entry), keep_items(self._item)
        self._read_numbers = lru_cache(min(robots, _MESSAGES_KEPT))(self._message)

    def pack(self, message: Message) -> Array:
        first = _FORMAT | message.joining * _JOINING | message.lists_all * _LISTS_ALL
        requests = (_framed(bytes([_REQUEST]) + _integers(*each)) for each in message.requests)
        data = b"".join([bytes([first]), *map(self._write_entry, message.entries), *requests])
        data += bytes(-len(data) % _BYTES_IN_NUMBER)
        numbers = np.full((len(data) // _BYTES_IN_NUMBER, 8), _EXPONENT_BYTE, np.uint8)
        numbers[:, :_BYTES_IN_NUMBER] = np.frombuffer(data, np.uint8).reshape(-1, _BYTES_IN_NUMBER)
        return numbers.view("<f8")

    def unpack(self, table: Array) -> Message | None:
        """Read a packed message or a whole table of rows. None if it is neither."""
        if table.ndim == 2 and table.shape[1] == 1:
            return self._read_numbers(table.astype("<f8", copy=False).tobytes())
        layout = self._records.layout
        if table.shape != (self._robots, layout.width) or not layout.in_range(table):
            return None
        entries = []
        for robot in np.flatnonzero(table[:, COUNT] >= 1.0).tolist():
            row, record = table[robot], self._records.encode(table[robot])
            counter, live = int(row[COUNT]), bool(row[LIVE])
            entries.append(Entry(robot, counter, live, False, True, record.checksum, record))
        return Message(entries, lists_all=True)

    def _message(self, numbers: bytes) -> Message | None:
        if not numbers:
            return Message()
        payload = bytearray(numbers)
        del payload[_BYTES_IN_NUMBER::8]
        is_packed = set(numbers[_BYTES_IN_NUMBER::8]) == {_EXPONENT_BYTE}
        if not is_packed or payload[0] & ~(_JOINING | _LISTS_ALL) != _FORMAT:
            return None
        try:
            items = list(map(self._read_item, _split(bytes(payload[1:]))))
        except (IndexError, ValueError):
            return None
        return Message(
            [item for item in items if isinstance(item, Entry)],
            [item for item in items if isinstance(item, Request)],
            joining=payload[0] & _JOINING > 0,
            lists_all=payload[0] & _LISTS_ALL > 0,
        )

    def _item(self, data: bytes) -> Entry | Request:
        flags = data[0]
        robot, at = _integer(data, 1)
        number, at = _integer(data, at)
        if robot >= self._robots or not number:
            raise ValueError("out of range")
        if flags == _REQUEST and at == len(data):
            return Request(robot, number)
        if not _ENTRY <= flags < _REQUEST:
            raise ValueError("not an item")
        if flags & _HAS_RECORD:
            record = self._records.read(data[at:])
            checksum = record.checksum
        elif len(data) == at + _CHECKSUM_BYTES:
            record, checksum = None, int.from_bytes(data[at:], "little")
        else:
            raise ValueError("not a checksum")
        live, hears_all, urgent = flags & _LIVE > 0, flags & _HEARS_ALL > 0, flags & _URGENT > 0
        return Entry(robot, number, live, hears_all, urgent, checksum, record)


@cache
def message_codec_for(robots: int, dimension: int) -> MessageCodec:
    return MessageCodec(robots, dimension)


def _write_entry(entry: Entry) -> bytes:
    flags = _ENTRY | entry.live * _LIVE | entry.hears_all * _HEARS_ALL | entry.urgent * _URGENT
    if entry.record is None:
        rest = entry.checksum.to_bytes(_CHECKSUM_BYTES, "little")
    else:
        flags, rest = flags | _HAS_RECORD, entry.record.packed
    return _framed(bytes([flags]) + _integers(entry.robot, entry.counter) + rest)


def _framed(item: bytes) -> bytes:
    return _integers(len(item)) + item


def _split(data: bytes) -> list[bytes]:
    items, at, end = [], 0, len(data)
    while at < end and (length := data[at]):
        length, at = (length, at + 1) if length < 0x80 else _integer(data, at)
        items.append(data[at : (at := at + length)])
    if at > end:
        raise ValueError("cut short")
    return items


def _integers(*integers: int) -> bytes:
    """Seven bits a byte, lowest first, with the top bit set where more follow."""
    data = bytearray()
    for integer in integers:
        while integer > 0x7F:
            data.append(integer & 0x7F | 0x80)
            integer >>= 7
        data.append(integer)
    return bytes(data)


def _integer(data: bytes, at: int) -> tuple[int, int]:
    """The integer that begins at `at`, and where it ends."""
    value = 0
    for shift in range(0, _MAX_INTEGER_BITS, 7):
        byte, at = data[at], at + 1
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            return value, at
    raise ValueError("an integer is too long")
