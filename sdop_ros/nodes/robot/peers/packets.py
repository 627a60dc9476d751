"""The bytes that one agent sends to others in one period: a header, and a part for each table.

The header holds the format, the stamp, and "sender frame". A part holds its kind, the names of
the robots that it is for, and its table. Numbers are little-endian.
"""

import struct
from collections.abc import Collection, Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from sdop_ros.beacons import packing
from sdop_ros.geometry import Array

_FORMAT = 1
_HEADER = struct.Struct("<BdH")  # format, stamp, length of the names
_PART = struct.Struct("<BII")  # kind, length of the names, length of the table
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
    stamp: float
    parts: list[Part]


def write_header(sender: str, frame: str, stamp: float) -> bytes:
    names = f"{sender} {frame}".encode()
    return _HEADER.pack(_FORMAT, stamp, len(names)) + names


def write_part(kind: Kind, table: Array, listeners: Collection[str] = ()) -> bytes:
    if kind is Kind.COMPACT_BEACON:
        numbers = packing.pack(table)
    else:
        rows, columns = table.shape
        numbers = _SHAPE.pack(rows, columns) + table.astype("<f8").tobytes()
    names = " ".join(listeners).encode()
    return _PART.pack(kind, len(names), len(numbers)) + names + numbers


def read(data: bytes) -> Packet | None:
    """None if any of it is malformed."""
    try:
        version, stamp, length = _HEADER.unpack_from(data)
        if version != _FORMAT:
            return None
        sender, _, frame = _take(data, _HEADER.size, length).decode().partition(" ")
        return Packet(sender, frame, stamp, list(_read_parts(data, _HEADER.size + length)))
    except (struct.error, ValueError):
        return None


def _read_parts(data: bytes, at: int) -> Iterator[Part]:
    while at < len(data):
        code, names_length, table_length = _PART.unpack_from(data, at)
        kind, at = Kind(code), at + _PART.size
        names = _take(data, at, names_length).decode().split()
        table = _read_table(kind, _take(data, at + names_length, table_length))
        at += names_length + table_length
        yield Part(kind, frozenset(names), table)


def _read_table(kind: Kind, numbers: bytes) -> Array:
    if kind is not Kind.COMPACT_BEACON:
        return np.frombuffer(numbers[_SHAPE.size :], "<f8").reshape(_SHAPE.unpack_from(numbers))
    if (table := packing.unpack(numbers)) is None:
        raise ValueError("not a beacon")
    return table


def _take(data: bytes, at: int, length: int) -> bytes:
    if at + length > len(data):
        raise ValueError("cut short")
    return data[at : at + length]
