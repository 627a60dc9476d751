"""Files of a recording that a spreadsheet or an editor has saved again, put back as recorded."""

import csv
import io
import re
import string
import tempfile
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import BinaryIO

from sdop_ros.scenario.parsing.decoding import marked_encoding

_RECORDED_BYTES = (string.ascii_letters + string.digits + "_.,+-\n").encode()
_DELIMITERS = ",;\t|"
_LINES_TO_HEADER = 20
_PADDING = string.whitespace + "\ufeff\u00a0\x1a"
_SPACES_IN_NUMBERS = re.compile(r"(?<=\d)[ '’\u00a0\u2009\u202f](?=\d{3}(?!\d))")
# By decimal mark: numbers without the other mark, and those that group their thousands with it.
_NUMBERS = {
    mark: re.compile(rf"[^{other}]*|[-+]?[1-9]\d{{0,2}}([{other}]\d{{3}})+([{mark}]\d*)?")
    for mark, other in (".,", ",.")
}


@contextmanager
def as_recorded_table(
    file: BinaryIO, columns: Sequence[str], text_columns: Collection[str] = ()
) -> Iterator[BinaryIO]:
    """The table in ASCII with commas, decimal points and a header, or ValueError with the cause.

    A table that is not so already is copied, with only `columns`. Its last line ends with a
    newline only if it did before.
    """
    if _is_as_recorded(file, columns):
        yield file
        return
    with _text_of(file) as text, tempfile.TemporaryFile() as copy:
        numeric = [index for index, name in enumerate(columns) if name not in text_columns]
        table = _Table(text, columns)
        mark = _decimal_mark((row[i] for row in table for i in numeric if i < len(row)), table)
        copy.write(",".join(columns).encode())
        for row in table:
            cells = (_number(cell, mark) if i in numeric else cell for i, cell in enumerate(row))
            copy.write(f"\n{','.join(cells)}".encode())
        copy.write(b"\n" * table.ends_with_newline)
        copy.seek(0)
        yield copy


@contextmanager
def as_recorded_lines(file: BinaryIO) -> Iterator[BinaryIO]:
    """A text file in UTF-8, with Unix line ends and no blank line."""
    start = file.read(1 << 16)
    file.seek(0)
    if start.isascii() and not re.search(rb"[\0\r]|\A\s|\n\s", start) and not _ends_blank(file):
        yield file
        return
    with _text_of(file) as text, tempfile.TemporaryFile() as copy:
        copy.writelines(line.encode() for line in text if line.strip(_PADDING))
        copy.seek(0)
        yield copy


def _ends_blank(file: BinaryIO) -> bool:
    file.seek(max(file.seek(0, io.SEEK_END) - 2, 0))
    end = file.read()
    file.seek(0)
    return end.isspace() and len(end) == 2


def _is_as_recorded(file: BinaryIO, columns: Sequence[str]) -> bool:
    header = file.readline()
    names = header.rstrip(b"\n").split(b",")
    fits = names[0] == b"t" and all(names.count(name.encode()) == 1 for name in columns)
    file.seek(0)
    blocks = iter(partial(file.read, 1 << 20), b"")
    # A header that was torn off leaves a run without rows.
    is_torn = not header.endswith(b"\n") and b"t,".startswith(header[:2])
    fits = (fits or is_torn) and not any(_is_unusual(block) for block in blocks)
    file.seek(0)
    return fits


def _is_unusual(block: bytes) -> bool:
    return bool(block.translate(None, _RECORDED_BYTES)) or b"\n\n" in block or b"\n," in block


@contextmanager
def _text_of(file: BinaryIO) -> Iterator[io.TextIOWrapper]:
    # Names and numbers are ASCII, so an unmarked code page matters only in text that is skipped.
    encoding = marked_encoding(file.read(4)) or "utf-8"
    file.seek(0)
    encoding = "utf-8-sig" if encoding == "utf-8" else encoding
    text = io.TextIOWrapper(file, encoding, errors="replace")
    try:
        yield text
    finally:
        text.detach()


class _Table:
    """The cells of some columns, row by row. It can be gone through more than once."""

    def __init__(self, text: io.TextIOWrapper, columns: Sequence[str]) -> None:
        self._text = text
        self.ends_with_newline = True
        headers = [
            (number, delimiter, [name.lower() for name in next(_rows([line], delimiter), [])])
            for number, line in enumerate(islice(text, _LINES_TO_HEADER))
            for delimiter in _DELIMITERS
        ]
        self._header_line, self.delimiter, header = max(
            headers, key=lambda h: len({*h[2]} & {*columns}), default=(0, ",", [])
        )
        if lacking := [name for name in columns if name not in header]:
            raise ValueError(f"it has no column {', '.join(lacking)}")
        if repeated := [name for name in columns if header.count(name) > 1]:
            raise ValueError(f"it has more than one column {', '.join(repeated)}")
        self._header = header
        self._wanted = [header.index(name) for name in columns]

    def __iter__(self) -> Iterator[list[str]]:
        for cells in _rows(self._lines(), self.delimiter):
            if any(cells[len(self._header) :]):
                row = self.delimiter.join(cells)[:60]
                raise ValueError(f"the row {row!r} has more cells than the header")
            if len(cells) > max(self._wanted):
                yield [cells[index] for index in self._wanted]
            elif self.ends_with_newline:
                # Some programs leave out a row's last empty cells.
                yield [cells[index] if index < len(cells) else "" for index in self._wanted]
            else:
                yield cells[: len(self._wanted) - 1]

    def _lines(self) -> Iterator[str]:
        self._text.seek(0)
        for line in islice(self._text, self._header_line + 1, None):
            if line.strip(_PADDING):
                self.ends_with_newline = line.endswith("\n")
                yield line


def _rows(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    """The rows that are not blank."""
    try:
        for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
            if any(cells := [cell.strip(_PADDING) for cell in row]):
                yield cells
    except csv.Error as error:
        raise ValueError(f"it is not a table of text: {error}") from None


def _decimal_mark(cells: Iterable[str], table: _Table) -> str:
    """The mark with which every cell is a number. In 1,234 the comma is taken to be decimal
    unless commas also separate the cells."""
    against: dict[str, str] = {}
    has_comma = False
    for cell in cells:
        has_comma = has_comma or "," in cell
        for mark, number in _NUMBERS.items():
            if mark not in against and not number.fullmatch(cell):
                against[mark] = cell
    if len(against) == len(_NUMBERS):
        raise ValueError(
            f"it mixes decimal points and commas, as in {against[',']!r} and {against['.']!r}"
        )
    if against:
        return "." if "," in against else ","
    return "," if has_comma and table.delimiter != "," else "."


def _number(cell: str, mark: str) -> str:
    grouping = "," if mark == "." else "."
    plain = _SPACES_IN_NUMBERS.sub("", cell).replace(grouping, "").replace(mark, ".")
    return plain.replace("−", "-")
