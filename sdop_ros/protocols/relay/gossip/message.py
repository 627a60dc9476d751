"""What a relay message says, and how it is packed into a table of numbers."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sdop_ros.geometry import Array
from sdop_ros.protocols.relay.gossip.record_codec import Record, codec_for
from sdop_ros.protocols.relay.record import COUNT, LIVE

NOTHING: Array = np.zeros((0, 1))
"""The message of a robot that has nothing to say."""

# A message's first byte.
_FORMAT, _JOINING, _LISTS_ALL = 0x10, 1, 2
# An entry's first byte. A zero there is padding, and ends the message.
_ENTRY, _LIVE, _HEARS_ALL, _URGENT, _HAS_REQUEST, _HAS_RECORD = 0x40, 1, 2, 4, 8, 16
_CHECKSUM_BYTES = 4
_MAX_INTEGER_BITS = 56
# Seven bytes go in each number. The eighth fixes its exponent, so that it is finite and ordinary.
_BYTES_IN_NUMBER, _EXPONENT_BYTE = 7, 0x40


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


class Message(NamedTuple):
    entries: tuple[Entry, ...]
    requests: tuple[tuple[int, int], ...] = ()
    """Robots, each with how many times its record has been asked for."""
    joining: bool = False
    """Whether the sender has just started, and needs every record."""
    lists_all: bool = False
    """Whether there is an entry for every robot that the sender knows of."""


def pack(entries: Iterable[tuple[Entry, int, bool]], *, joining: bool, lists_all: bool) -> Array:
    """Each entry comes with its number of requests, and whether to include its record."""
    data = bytearray([_FORMAT | joining * _JOINING | lists_all * _LISTS_ALL])
    for (robot, count, live, hears_all, urgent, checksum, record), requests, full in entries:
        sent = record if full else None
        flags = _ENTRY | live * _LIVE | hears_all * _HEARS_ALL | urgent * _URGENT
        data.append(flags | (requests > 0) * _HAS_REQUEST | (sent is not None) * _HAS_RECORD)
        for integer in (robot, count, requests) if requests else (robot, count):
            while integer > 0x7F:
                data.append(integer & 0x7F | 0x80)
                integer >>= 7
            data.append(integer)
        data += checksum.to_bytes(_CHECKSUM_BYTES, "little") if sent is None else sent.packed
    data += bytes(-len(data) % _BYTES_IN_NUMBER)
    numbers = np.full((len(data) // _BYTES_IN_NUMBER, 8), _EXPONENT_BYTE, np.uint8)
    numbers[:, :_BYTES_IN_NUMBER] = np.frombuffer(data, np.uint8).reshape(-1, _BYTES_IN_NUMBER)
    return numbers.view("<f8")


def unpack(table: Array, robots: int, dimension: int) -> Message | None:
    """Read a packed message or a whole table of rows. None if it is neither."""
    if table.ndim == 2 and table.shape[1] == 1:
        return _unpack(table.astype("<f8", copy=False).tobytes(), robots, dimension)
    codec = codec_for(dimension)
    if table.shape != (robots, codec.layout.width) or not codec.layout.in_range(table):
        return None
    entries = []
    for robot in np.flatnonzero(table[:, COUNT] >= 1.0).tolist():
        row, record = table[robot], codec.encode(table[robot])
        count, live = int(row[COUNT]), bool(row[LIVE])
        entries.append(Entry(robot, count, live, False, True, record.checksum, record))
    return Message(tuple(entries), lists_all=True)


# A message is vetted and then used, and in a simulation all its listeners read it.
@lru_cache(maxsize=128)
def _unpack(numbers: bytes, robots: int, dimension: int) -> Message | None:
    if not numbers:
        return Message(())
    data = bytearray(numbers)
    if set(data[_BYTES_IN_NUMBER::8]) != {_EXPONENT_BYTE}:
        return None
    del data[_BYTES_IN_NUMBER::8]
    try:
        return _parse(bytes(data), robots, dimension)
    except (IndexError, ValueError):
        return None


def _parse(data: bytes, robots: int, dimension: int) -> Message:
    if data[0] & ~(_JOINING | _LISTS_ALL) != _FORMAT:
        raise ValueError("another format")
    read_record = codec_for(dimension).read
    entries, requests, at = [], [], 1
    while at < len(data) and (flags := data[at]):
        robot, at = _integer(data, at + 1)
        count, at = _integer(data, at)
        if flags & _HAS_REQUEST:
            times, at = _integer(data, at)
            requests.append((robot, times))
        if flags & _HAS_RECORD:
            record = read_record(data, at)
            checksum, at = record.checksum, at + len(record.packed)
        else:
            record, checksum = None, int.from_bytes(data[at : at + _CHECKSUM_BYTES], "little")
            at += _CHECKSUM_BYTES
        if not _ENTRY <= flags < _ENTRY + 2 * _HAS_RECORD or robot >= robots or at > len(data):
            raise ValueError("not an entry")
        if count:
            live, hears_all, urgent = flags & _LIVE > 0, flags & _HEARS_ALL > 0, flags & _URGENT > 0
            entries.append(Entry(robot, count, live, hears_all, urgent, checksum, record))
    joining, lists_all = data[0] & _JOINING > 0, data[0] & _LISTS_ALL > 0
    return Message(tuple(entries), tuple(requests), joining, lists_all)


def _integer(data: bytes, at: int) -> tuple[int, int]:
    """Seven bits a byte, lowest first, with the top bit set where more follow."""
    if data[at] < 0x80:
        return data[at], at + 1
    value = 0
    for shift in range(0, _MAX_INTEGER_BITS, 7):
        byte, at = data[at], at + 1
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            return value, at
    raise ValueError("an integer is too long")
