"""The serialised form of the two messages that an agent gets most often.

rclpy takes longer to build their nested objects than an agent takes to use them. After four bytes
that name the encoding, CDR aligns each number to its own size, and a string ends with a zero.
"""

import struct
from typing import NamedTuple

_LITTLE_ENDIAN = b"\x00\x01"
_START = 4
_BYTE_ARRAY = struct.Struct("<2s2xIII")  # encoding, layout.dim's length, its offset, data's length
_STAMP = struct.Struct("<iI")
_LENGTH = struct.Struct("<I")
_POSE = struct.Struct("<7d")


class OdometryPose(NamedTuple):
    stamp: tuple[int, int]
    frame: str
    pose: tuple[float, ...]
    """The position's x, y and z, and the orientation's x, y, z and w."""


def write_byte_array(data: bytes) -> bytes:
    """A std_msgs/UInt8MultiArray without a layout."""
    return _BYTE_ARRAY.pack(_LITTLE_ENDIAN, 0, 0, len(data)) + data


def read_byte_array(message: bytes) -> bytes:
    """Nothing, for a message that is not as `write_byte_array` writes them."""
    if len(message) < _BYTE_ARRAY.size:
        return b""
    encoding, dimensions, _, length = _BYTE_ARRAY.unpack_from(message)
    is_plain = encoding == _LITTLE_ENDIAN and not dimensions
    return message[_BYTE_ARRAY.size : _BYTE_ARRAY.size + length] if is_plain else b""


def read_odometry(message: bytes) -> OdometryPose | None:
    """None for a nav_msgs/Odometry in another encoding, or a damaged one."""
    if not message.startswith(_LITTLE_ENDIAN):
        return None
    try:
        frame, end = _read_string(message, _START + _STAMP.size)
        _, end = _read_string(message, end)
        pose = _POSE.unpack_from(message, _aligned(end, 8))
        return OdometryPose(_STAMP.unpack_from(message, _START), frame.decode(), pose)
    except (struct.error, UnicodeDecodeError):
        return None


def _read_string(message: bytes, at: int) -> tuple[bytes, int]:
    begin = _aligned(at, _LENGTH.size) + _LENGTH.size
    end = begin + _LENGTH.unpack_from(message, begin - _LENGTH.size)[0]
    return message[begin:end].partition(b"\0")[0], end


def _aligned(at: int, size: int) -> int:
    return at + (_START - at) % size
