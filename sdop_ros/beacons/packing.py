"""A beacon in few bytes, for the network.

Each number is rounded to its resolution, and becomes a whole number. The packet is the count of
those in two bytes, then the length of each in half a byte, then their bytes without leading zeros.
The first three numbers are the table's rows, its columns, and its rows for frame alignment.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from sdop_ros.alignment.message import RESOLUTION, resolutions, without_alignment
from sdop_ros.geometry import Array

_HEAD = 3
_MOST_NUMBERS = 2**16 - 1
_BYTES = np.arange(8)
_THRESHOLDS = np.array([256**count for count in range(8)], dtype=np.uint64)


def pack(table: Array) -> bytes:
    """Empty, and so malformed, if the table holds what no beacon can."""
    plain = len(without_alignment(table))
    head = (*table.shape, len(table) - plain)
    numbers = np.concatenate([head, table[:plain, 0], table[:, 1:].ravel()]) / _steps(*head)
    if len(numbers) > _MOST_NUMBERS or not np.abs(numbers).max() < 2.0**62:
        return b""
    return _encode(np.rint(numbers).astype(np.int64))


def unpack(data: bytes) -> Array | None:
    """None if the data is malformed."""
    if (whole := _decode(data)) is None or len(whole) < _HEAD:
        return None
    rows, columns, extra = whole[:_HEAD].tolist()
    if not (0 <= extra < rows and columns > 1) or (extra and columns != 3):
        return None
    if len(whole) != _HEAD + rows * columns - extra:
        return None
    numbers, plain = whole * _steps(rows, columns, extra), rows - extra
    table = np.full((rows, columns), -float(extra))
    table[:plain, 0] = numbers[_HEAD : _HEAD + plain]
    table[:, 1:] = numbers[_HEAD + plain :].reshape(rows, columns - 1)
    return table


@lru_cache(maxsize=256)
def _steps(rows: int, columns: int, extra: int) -> Array:
    plain = rows - extra
    points = np.full(plain * (columns - 1), RESOLUTION)
    return np.concatenate([np.ones(_HEAD + plain), points, resolutions(2 * extra)])


def _encode(whole: NDArray[np.int64]) -> bytes:
    # Zigzag: 0, −1, 1, −2 become 0, 1, 2, 3, so that a small negative number is short too.
    unsigned = ((whole << 1) ^ (whole >> 63)).astype("<u8")
    lengths = np.zeros(len(whole) + len(whole) % 2, dtype=np.uint8)
    lengths[: len(whole)] = np.searchsorted(_THRESHOLDS, unsigned, side="right")
    kept = unsigned.view(np.uint8).reshape(-1, 8)[lengths[: len(whole), None] > _BYTES]
    halves = lengths[::2] | lengths[1::2] << 4
    return len(whole).to_bytes(2, "little") + halves.tobytes() + kept.tobytes()


def _decode(data: bytes) -> NDArray[np.int64] | None:
    count = int.from_bytes(data[:2], "little")
    raw = np.frombuffer(data, dtype=np.uint8)[2:]
    halves, kept = raw[: (count + 1) // 2], raw[(count + 1) // 2 :]
    lengths = np.column_stack([halves & 15, halves >> 4]).ravel()[:count]
    present = lengths[:, None] > _BYTES
    if len(lengths) < count or np.count_nonzero(present) != len(kept):
        return None
    padded = np.zeros((count, 8), dtype=np.uint8)
    padded[present] = kept
    unsigned = padded.view("<u8").ravel()
    halved, negative = (unsigned >> np.uint64(1)).astype(np.int64), unsigned & np.uint64(1)
    whole: NDArray[np.int64] = halved ^ -negative.astype(np.int64)
    return whole
