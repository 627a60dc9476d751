"""From a file's bytes to text, however an editor saved them."""

import codecs
import re
from pathlib import Path

from sdop_ros.errors import InputError
from sdop_ros.scenario.limits import MAX_FILE_BYTES

# UTF-32's marks come first, because one of them begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_STRAY = re.compile(r"[\udc80-\udcff]")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path}: is larger than the limit of {MAX_FILE_BYTES:,} bytes")
    return data


def decode(data: bytes, origin: str) -> str:
    encoding = marked_encoding(data)
    try:
        text = data.decode(encoding) if encoding else _decode_unmarked(data)
    except UnicodeDecodeError:
        problem = "is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8."
        raise InputError(f"{origin}: {problem}") from None
    # Text pasted from a web page brings no-break spaces; a DOS editor ends with Ctrl-Z.
    return text.lstrip("\ufeff").replace("\u00a0", " ").rstrip("\x1a")


def _decode_unmarked(data: bytes) -> str:
    """UTF-8, in which a few bytes may be Windows-1252, or else Windows-1252 throughout."""
    text = data.decode("utf-8", "surrogateescape")
    strays = len(_STRAY.findall(text))
    if strays > len(_NOT_ASCII.findall(text)) - strays:
        return data.decode("cp1252")
    return _STRAY.sub(
        lambda byte: byte[0].encode("utf-8", "surrogateescape").decode("cp1252"), text
    )


def marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if data[1:2] == b"\0":
        return "utf-16-le"
    if data[:1] == b"\0":
        return "utf-16-be"
    return None
