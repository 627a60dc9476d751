"""The bytes that one agent sends to others in one period: a header, and a part for each table.

Each is a code byte and two fields. The header holds the format, "sender frame", and in lockstep
the stamp. A part holds its kind, the names of the robots that it is for, and its table. A field
follows its length, which takes one byte, or 255 and four more. Numbers are little-endian.
"""

import struct
from collections.abc import Collection, Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from sdop_ros.beacons import packing
from sdop_ros.geometry import Array

_FORMAT = 1
_LONG = 255
_LENGTH = struct.Struct("<I")
_STAMP = struct.Struct("<d")
_SHAPE = struct.Struct("<II")


class Kind(IntEnum):
    MESSAGE = 0
    BEACON = 1
    COMPACT_BEACON = 2
    """The only kind whose numbers are rounded."""


class Part(NamedTuple):
    kind: Kind
    listeners: frozenset[str]
    """Empty if it is for whoever gets the packet."""
    table: Array


class Packet(NamedTuple):
    sender: str
    frame: str
    stamp: float | None
    parts: list[Part]


def write_header(sender: str, frame: str, stamp: float | None = None) -> bytes:
    when = b"" if stamp is None else _STAMP.pack(stamp)
    return bytes([_FORMAT]) + _field(f"{sender} {frame}".encode()) + _field(when)


def write_part(kind: Kind, table: Array, listeners: Collection[str] = ()) -> bytes:
    if kind is Kind.COMPACT_BEACON:
        numbers = packing.pack(table)
    else:
        rows, columns = table.shape
        numbers = _SHAPE.pack(rows, columns) + table.astype("<f8").tobytes()
    return bytes([kind]) + _field(" ".join(listeners).encode()) + _field(numbers)


def read(data: bytes) -> Packet | None:
    """None if any of it is malformed."""
    try:
        (version, names, when), *sections = _sections(data)
        if version != _FORMAT:
            return None
        sender, _, frame = names.partition(" ")
        parts = [
            Part(kind := Kind(code), frozenset(listeners.split()), _read_table(kind, numbers))
            for code, listeners, numbers in sections
        ]
        return Packet(sender, frame, _STAMP.unpack(when)[0] if when else None, parts)
    except (struct.error, IndexError, ValueError):
        return None


def _sections(data: bytes) -> Iterator[tuple[int, str, bytes]]:
    at = 0
    while at < len(data):
        names, middle = _read_field(data, at + 1)
        numbers, end = _read_field(data, middle)
        yield data[at], names.decode(), numbers
        at = end


def _read_table(kind: Kind, numbers: bytes) -> Array:
    if kind is not Kind.COMPACT_BEACON:
        return np.frombuffer(numbers[_SHAPE.size :], "<f8").reshape(_SHAPE.unpack_from(numbers))
    if (table := packing.unpack(numbers)) is None:
        raise ValueError("not a beacon")
    return table


def _field(data: bytes) -> bytes:
    if len(data) < _LONG:
        return bytes([len(data)]) + data
    return bytes([_LONG]) + _LENGTH.pack(len(data)) + data


def _read_field(data: bytes, at: int) -> tuple[bytes, int]:
    length, at = data[at], at + 1
    if length == _LONG:
        (length,), at = _LENGTH.unpack_from(data, at), at + _LENGTH.size
    if at + length > len(data):
        raise ValueError("cut short")
    return data[at : at + length], at + length
