"""The JSON messages as they go between the fleet's own nodes: the same text, deflated."""

import zlib

# Text that most messages hold. Both ends need the same, so changing it makes a new format.
_DICTIONARY = (
    b'"links": {"r1": ["r2", "r3"], "r2": []}, "until": , "t0": null, "cut_links": {}, '
    b'"waiting", "paused", "waiting for /sdop/start", "parked", "blocked", true, '
    b'{"format": 1, "robot": "r1", "scenario": "", "stamp": 0.0, "fleet": {"run": "", '
    b'"mode": "running", "t": 0.0, "estop": false, "cut": "", "orders": 0}, "fault": null, '
    b'"status": {"position": [0.0, -0.0], "yaw": 0.0, "estimate": [0.0, 0.0], '
    b'"projection": [0.0, 0.0], "place": "away", "seen": true, "hold": null, '
    b'"alignment": {"shift": [0.0, 0.0], "turn": 0.0, "uncertainty": 0.0, "aligned_with": 0, '
    b'"problem": null}}}'
)
# A small window is quick to set up, which is most of the cost for texts this short.
_WINDOW_BITS, _MEMORY_LEVEL = 12, 4
_LONGEST_TEXT = 1 << 28  # bytes


def compress(text: str) -> bytes:
    deflater = zlib.compressobj(wbits=_WINDOW_BITS, memLevel=_MEMORY_LEVEL, zdict=_DICTIONARY)
    return deflater.compress(text.encode()) + deflater.flush()


def decompress(data: bytes) -> str:
    """Malformed data gives an empty text, which is malformed JSON in its turn."""
    inflater = zlib.decompressobj(wbits=_WINDOW_BITS, zdict=_DICTIONARY)
    try:
        text = inflater.decompress(data, _LONGEST_TEXT).decode()
    except (zlib.error, UnicodeDecodeError):
        return ""
    return text if inflater.eof else ""
