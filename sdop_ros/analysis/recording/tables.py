"""Reading `metrics.csv` and `trajectory.csv` as arrays."""

import math
from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice
from typing import BinaryIO

import numpy as np

from sdop_ros.analysis.recording.recorder import SCENARIO, axis_names
from sdop_ros.analysis.recording.spreadsheet_forms import as_recorded_table
from sdop_ros.analysis.recording.timed_lines import TimedLines
from sdop_ros.analysis.score import Metrics
from sdop_ros.geometry import Array
from sdop_ros.scenario import Scenario

SAME_TIME = 1e-6  # s. A spreadsheet saves fewer digits than were recorded.

_KEPT_PER_SPAN = 3
_ROWS_AT_ONCE = 50_000
_ERROR, _CLEARANCE = map(Metrics._fields.index, ("error", "clearance"))
_MAY_BE_EMPTY = Metrics._fields[1:]
_SHOWN = 60  # characters of a bad row


class _Rows:
    """Parses the lines of a table that is as recorded. Columns are found by name, so that later
    versions may add some.

    `end` is the time of the run's last snapshot, or None if it was cut short.
    """

    def __init__(
        self, file: BinaryIO, columns: Sequence[str], end: float | None, robots: Sequence[str] = ()
    ) -> None:
        line = file.readline()
        has_header = line.endswith(b"\n")
        header = line.decode().rstrip("\n").split(",") if has_header else list(columns)
        self._file, self._start, self._end = file, file.tell(), end
        self._header = header
        self._indices = [header.index(name) for name in columns]
        self._robots = {name.encode(): b"%d" % index for index, name in enumerate(robots)}

    def lines(self) -> Iterator[bytes]:
        self._file.seek(self._start)
        return (line for line in self._file if line.endswith(b"\n") or self._is_whole(line))

    def parse(self, lines: Iterable[bytes]) -> Array:
        """A robot is given as its index."""
        numbers = array("d")
        for line in filter(None, map(bytes.strip, lines)):
            try:
                numbers.extend(self._numbers(line.split(b",")))
            except ValueError as error:
                row = line[:_SHOWN].decode(errors="replace")
                raise ValueError(f"the row {row!r} {error}") from None
        return np.asarray(numbers).reshape(-1, len(self._indices))

    def _is_whole(self, last: bytes) -> bool:
        """A line without a newline may be torn only if it was written after the run's end."""
        if self._end is None or not last.strip():
            return False
        time, comma, _ = last.partition(b",")
        try:
            return bool(comma) and float(time) <= self._end + SAME_TIME
        except ValueError:
            return True  # `parse` will name the fault.

    def _numbers(self, cells: list[bytes]) -> list[float]:
        if len(cells) <= max(self._indices):
            raise ValueError("is too short")
        if any(cells[len(self._header) :]):
            raise ValueError("has more cells than the header")
        if self._robots:
            if (robot := self._robots.get(cells[self._indices[1]])) is None:
                raise ValueError(f"names a robot that is not in {SCENARIO}")
            cells[self._indices[1]] = robot
        try:
            numbers = [float(cells[index]) for index in self._indices]
        except ValueError:
            numbers = [self._number(cells[index], self._header[index]) for index in self._indices]
        if not math.isfinite(numbers[0]):
            raise ValueError("has a time that is not finite")
        return numbers

    @staticmethod
    def _number(cell: bytes, column: str) -> float:
        if not cell and column not in _MAY_BE_EMPTY:
            raise ValueError(f"has no {column}")
        try:
            return float(cell or "nan")
        except ValueError:
            raise ValueError(f"has a cell that is not a number, under {column}") from None


def read_metrics(file: BinaryIO, end: float | None, limit: int | None) -> tuple[Array, bool]:
    """At most `limit` rows in order of time, and whether any were left out."""
    with as_recorded_table(file, Metrics._fields) as table:
        count = sum(block.count(b"\n") for block in iter(partial(table.read, 1 << 20), b"")) - 1
        table.seek(0)
        rows = _Rows(table, Metrics._fields, end)
        lines = rows.lines()
        if limit is None or count <= limit:
            return _in_order(rows.parse(lines)), False
        shares = np.linspace(0.0, 1.0, limit // _KEPT_PER_SPAN) ** 3
        edges = np.unique([*np.round(shares * (count - 1)).astype(int), count, count + 1])
        spans = (rows.parse(islice(lines, length)) for length in np.diff(edges).tolist())
        return _in_order(np.vstack([_notable(span) for span in spans if len(span)])), True


def read_trajectory(
    file: BinaryIO, scenario: Scenario, end: float | None, times: Array, *, only_those: bool
) -> Array:
    """The rows, with each time that is nearly one of `times` made equal to it."""
    axes = axis_names(scenario.dimension)
    points = [f"{point}_{axis}" for point in ("estimate", "projection") for axis in axes]
    columns = ["t", "robot", *axes, "yaw", *points]
    with as_recorded_table(file, columns, text_columns=["robot"]) as table:
        rows = _Rows(table, columns, end, scenario.names)
        if not only_those:
            return _snapped(rows.parse(rows.lines()), times)
        timed = TimedLines(table, _time_of)
        found = rows.parse(chain.from_iterable(map(timed.at, times.tolist())))
        if len(found) >= len(times) * len(scenario.robots):
            return found
        # Robots are absent, or the rows have been sorted another way, which seeking cannot follow.
        lines, kept = rows.lines(), [found[:0]]
        while batch := list(islice(lines, _ROWS_AT_ONCE)):
            stamps = _snapped(np.array([[_time_of(line)] for line in batch]), times)[:, 0]
            wanted = np.flatnonzero(np.isin(stamps, times) | np.isnan(stamps))
            kept.append(_snapped(rows.parse(batch[index] for index in wanted), times))
        return np.vstack(kept)


def _time_of(line: bytes) -> float:
    try:
        return float(line.partition(b",")[0])
    except ValueError:
        return math.nan


def _snapped(rows: Array, times: Array) -> Array:
    if len(times):
        later = np.searchsorted(times, rows[:, 0] - SAME_TIME).clip(max=len(times) - 1)
        is_near = np.abs(times[later] - rows[:, 0]) <= SAME_TIME
        rows[is_near, 0] = times[later[is_near]]
    return rows


def _notable(span: Array) -> Array:
    gaps = np.nan_to_num(span[:, _CLEARANCE], nan=math.inf)
    notable: Array = span[[0, int(span[:, _ERROR].argmax()), int(gaps.argmin())]]
    return notable


def _in_order(metrics: Array) -> Array:
    """One row for each time: the last, since the fleet's time stands still while it is paused."""
    newest_first = metrics[::-1]
    ordered: Array = newest_first[np.unique(newest_first[:, 0], return_index=True)[1]]
    return ordered
