"""A beacon as bytes."""

import numpy as np

from sdop_ros.geometry import Array


def pack(table: Array) -> bytes:
    return bytes([table.shape[1]]) + table.astype("<f8").tobytes()


def unpack(data: bytes) -> Array | None:
    """None if the data is malformed."""
    if not data or not data[0] or (len(data) - 1) % (8 * data[0]):
        return None
    return np.frombuffer(data, "<f8", offset=1).reshape(-1, data[0]).astype(np.float64)
