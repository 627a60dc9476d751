"""A record as bytes, with no more digits than it needs.

Its author does the rounding and uses the rounded numbers too, so all robots have the same ones.
"""

import math
import struct
import zlib
from dataclasses import dataclass
from functools import cache
from weakref import WeakValueDictionary

import numpy as np

from sdop_ros.geometry import Array
from sdop_ros.protocols.relay.record import PARKED, Layout

# Whether it is parked, the bytes in each number, and the power of two that bounds the lengths.
_HEADER = struct.Struct("<Bb")
_PARKED_BIT = 0x80
_FIXED_POINT_SIZES = (2, 3, 4, 5)
_FLOAT_SIZE = 8
_LEAST_EXPONENT, _MOST_EXPONENT = -40, 40
# A distance of zero means inside the region, so a short one must survive the rounding.
_STEPS_IN_DISTANCE = 16.0


@dataclass(frozen=True, eq=False)
class Record:
    packed: bytes
    numbers: bytes
    """As float64 in `Layout`'s columns, with no count and not live."""
    checksum: int
    model: bytes
    """The part that the meeting point depends on."""
    step: float
    """How finely its lengths are given, in metres. It is 0 if they were not rounded."""

    @property
    def row(self) -> Array:
        """The numbers, read-only."""
        return np.frombuffer(self.numbers, "<f8")

    @property
    def parked(self) -> bool:
        return self.packed[0] >= _PARKED_BIT


class RecordCodec:
    def __init__(self, dimension: int) -> None:
        self.layout = Layout(dimension)
        self._is_length = self.layout.is_length[PARKED + 1 :]
        self._numbers = len(self._is_length)
        # One record comes by many links and many times, and is decoded once.
        self._in_use: WeakValueDictionary[bytes, Record] = WeakValueDictionary()

    def encode(self, row: Array, step: float = 0.0) -> Record:
        """Round the lengths to `step` or finer. The start is never rounded."""
        numbers, distance = row[PARKED + 1 :], float(row[-1])
        flags = _PARKED_BIT if row[PARKED] else 0
        # The margin keeps the largest length from rounding up out of range.
        exponent = math.frexp(1.001 * np.abs(numbers[self._is_length]).max())[1]
        exponent = max(exponent, _LEAST_EXPONENT)
        step = min(step, distance / _STEPS_IN_DISTANCE) if distance else step
        for size in _FIXED_POINT_SIZES if exponent <= _MOST_EXPONENT else ():
            own_step = _step(size, exponent)
            if own_step <= step and not (row[self.layout.start] % own_step).any():
                whole = np.rint(numbers * self._scales(size, exponent)).astype("<i8")
                body = whole.view(np.uint8).reshape(-1, 8)[:, :size].tobytes()
                return self._record(_HEADER.pack(flags | size, exponent) + body)
        return self._record(_HEADER.pack(flags | _FLOAT_SIZE, 0) + numbers.astype("<f8").tobytes())

    def read(self, packed: bytes) -> Record:
        """Raises ValueError or IndexError if it is malformed."""
        if (record := self._in_use.get(packed)) is not None:
            return record
        size = packed[0] & ~_PARKED_BIT
        length = _HEADER.size + size * self._numbers
        if len(packed) != length or size not in (*_FIXED_POINT_SIZES, _FLOAT_SIZE):
            raise ValueError("not a record")
        record = self._decode(packed)
        if not self.layout.in_range(record.row):
            raise ValueError("a record is out of range")
        self._in_use[packed] = record
        return record

    def _record(self, packed: bytes) -> Record:
        return self._in_use.get(packed) or self._decode(packed)

    def _decode(self, packed: bytes) -> Record:
        flags, exponent = _HEADER.unpack_from(packed)
        size, row = flags & ~_PARKED_BIT, np.zeros(self.layout.width)
        row[PARKED] = bool(flags & _PARKED_BIT)
        if size == _FLOAT_SIZE:
            row[PARKED + 1 :], step = np.frombuffer(packed, "<f8", offset=_HEADER.size), 0.0
        else:
            padded = np.zeros((self._numbers, 8), np.uint8)
            body = np.frombuffer(packed, np.uint8, offset=_HEADER.size)
            padded[:, 8 - size :] = body.reshape(-1, size)
            whole = padded.view("<i8")[:, 0] >> 8 * (8 - size)
            row[PARKED + 1 :], step = whole / self._scales(size, exponent), _step(size, exponent)
        # Adding zero turns −0.0 into 0.0, so that equal numbers have equal checksums.
        numbers = (row + 0.0).astype("<f8", copy=False).tobytes()
        return Record(packed, numbers, zlib.crc32(numbers), row[self.layout.model].tobytes(), step)

    def _scales(self, size: int, exponent: int) -> Array:
        """What each number is multiplied by. Those that are not lengths keep 0 and ±1 exactly."""
        return np.where(self._is_length, 1.0 / _step(size, exponent), 2.0 ** (8 * size - 1) - 1.0)


@cache
def codec_for(dimension: int) -> RecordCodec:
    return RecordCodec(dimension)


def _step(size: int, exponent: int) -> float:
    return math.ldexp(1.0, exponent - (8 * size - 1))
