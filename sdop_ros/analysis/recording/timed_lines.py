"""Finding a time in a file of lines in order of time, without reading the lines before it."""

import os
from bisect import bisect_left
from collections.abc import Callable, Iterator
from itertools import takewhile
from typing import BinaryIO


class TimedLines:
    """The lines of a file from its present position on. A whole line has one of the `ends`."""

    def __init__(
        self, file: BinaryIO, time_of: Callable[[bytes], float], ends: tuple[bytes, ...] = (b"\n",)
    ) -> None:
        self._ends = ends
        self._file = file
        self._time_of = time_of
        self._offsets = range(file.tell(), os.fstat(file.fileno()).st_size)

    def at(self, t: float) -> Iterator[bytes]:
        """The lines of exactly this time."""
        self._seek_line(self._count_offsets(lambda time: time < t))
        return takewhile(lambda line: self._time_of(line) == t, self._whole_lines())

    def last_by(self, t: float) -> bytes | None:
        """The last line of this time or earlier."""
        count = self._count_offsets(lambda time: time <= t)
        return self._line_from(count - 1) if count else None

    def _whole_lines(self) -> Iterator[bytes]:
        return takewhile(lambda line: line.endswith(self._ends), self._file)

    def _count_offsets(self, is_early: Callable[[float], bool]) -> int:
        """How many bytes are the start of an early line, or come before one."""

        def is_late(index: int) -> bool:
            line = self._line_from(index)
            return line is None or not is_early(self._time_of(line))

        return bisect_left(range(len(self._offsets)), True, key=is_late)

    def _line_from(self, index: int) -> bytes | None:
        self._seek_line(index)
        return next(self._whole_lines(), None)

    def _seek_line(self, index: int) -> None:
        """Go to the first line that starts at this byte or after it."""
        self._file.seek(self._offsets.start + max(index - 1, 0))
        if index > 0:
            self._file.readline()
