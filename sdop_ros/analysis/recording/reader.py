"""Reading back what `recorder.py` wrote, also after a crash."""

import json
import math
from array import array
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import BinaryIO

import numpy as np

from sdop_ros.agent.status import Status
from sdop_ros.analysis.recording.recorder import (
    LINKS,
    METRICS,
    RESULT,
    SCENARIO,
    TRAJECTORY,
    axis_names,
)
from sdop_ros.analysis.recording.timed_lines import TimedLines, whole_lines
from sdop_ros.analysis.result import Result
from sdop_ros.analysis.run import Run
from sdop_ros.analysis.score import Metrics, Scorer
from sdop_ros.analysis.summary import summarise
from sdop_ros.errors import InputError
from sdop_ros.geometry import Array, Pose, vector
from sdop_ros.motion import Place
from sdop_ros.network import Arc
from sdop_ros.scenario import Scenario, load_scenario
from sdop_ros.sim import Snapshot

_THIN_SNAPSHOTS = 12_000
_THIN_ROWS = 300_000
_KEPT_PER_SPAN = 3
_ERROR, _CLEARANCE = map(Metrics._fields.index, ("error", "clearance"))
_SHOWN = 60  # characters of a bad row
_ROW_FAULTS: dict[type, str] = {
    KeyError: f"names a robot that is not in {SCENARIO}",
    IndexError: "is too short",
    ValueError: "has a cell that is not a number",
}


def load_run(folder: str | Path, *, thin: bool = False) -> Run:
    """Read a recorded run, or raise `InputError`.

    With `thin`, a long run is cut into spans, which are shortest at its start. Each keeps its
    first snapshot, its largest error and its least clearance, so that memory stays bounded.
    """
    folder = Path(folder).expanduser().absolute()
    _check_folder(folder)
    scenario = load_scenario(folder / SCENARIO)
    limit = min(_THIN_SNAPSHOTS, _THIN_ROWS // len(scenario.robots)) if thin else None
    with _reading(folder / METRICS) as file:
        metrics, thinned = _read_metrics(file, limit)
    with _reading(folder / TRAJECTORY) as file:
        rows = _read_trajectory(file, scenario, metrics[:, 0] if thinned else None)
    # After a crash either file may be the longer one.
    metrics = metrics[np.isin(metrics[:, 0], rows[:, 0])]
    links_at = partial(_read_links, folder / LINKS, frozenset(scenario.names))
    run = Run.from_rows(scenario, Result(), metrics=metrics, rows=rows, links_at=links_at)
    if not (folder / RESULT).exists():
        return replace(run, result=_result_so_far(run))
    with _reading(folder / RESULT) as file:
        return replace(run, result=_read_result(file, scenario))


def _check_folder(folder: Path) -> None:
    advice = "Give the folder that `--out` recorded a run in."
    if not folder.is_dir():
        problem = "is a file, not a folder" if folder.exists() else "does not exist"
        raise InputError(f"{folder} {problem}. {advice}")
    if lacking := [n for n in (SCENARIO, TRAJECTORY, METRICS) if not (folder / n).is_file()]:
        raise InputError(f"{folder} has no {', '.join(lacking)}. {advice}")


@contextmanager
def _reading(path: Path) -> Iterator[BinaryIO]:
    try:
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except KeyError as error:
        raise InputError(f"cannot read {path}: it lacks {error}") from None
    except (ValueError, TypeError, AttributeError) as error:
        raise InputError(f"cannot read {path}: {error}") from None


def _find_columns(file: BinaryIO, names: Sequence[str]) -> list[int]:
    """Read the header. Columns are found by name, so that later versions may add some."""
    line = next(whole_lines(file), None)
    header = names if line is None else line.decode("utf-8-sig", "replace").strip().split(",")
    if lacking := [name for name in names if name not in header]:
        raise ValueError(f"it has no column {', '.join(lacking)}")
    return [header.index(name) for name in names]


def _parse(lines: Iterable[bytes], columns: Sequence[int], names: Sequence[str] = ()) -> Array:
    """Some columns as numbers. With `names`, the second column is a robot, given as its index."""
    indices = {name.encode(): b"%d" % index for index, name in enumerate(names)}
    numbers = array("d")
    for line in filter(None, map(bytes.strip, lines)):
        cells = line.split(b",")
        try:
            if indices:
                cells[columns[1]] = indices[cells[columns[1]]]
            numbers.extend([float(cells[column] or "nan") for column in columns])
        except (KeyError, IndexError, ValueError) as error:
            row = line[:_SHOWN].decode(errors="replace")
            raise ValueError(f"the row {row!r} {_ROW_FAULTS[type(error)]}") from None
    return np.asarray(numbers).reshape(-1, len(columns))


def _read_metrics(file: BinaryIO, limit: int | None) -> tuple[Array, bool]:
    """At most `limit` rows in order of time, and whether any were left out."""
    count = sum(block.count(b"\n") for block in iter(partial(file.read, 1 << 20), b"")) - 1
    file.seek(0)
    columns, lines = _find_columns(file, Metrics._fields), whole_lines(file)
    if limit is None or count <= limit:
        return _in_order(_parse(lines, columns)), False
    shares = np.linspace(0.0, 1.0, limit // _KEPT_PER_SPAN) ** 3
    edges = np.unique([*np.round(shares * (count - 1)).astype(int), count])
    spans = (_parse(islice(lines, length), columns) for length in np.diff(edges).tolist())
    return _in_order(np.vstack([_notable(span) for span in spans if len(span)])), True


def _notable(span: Array) -> Array:
    gaps = np.nan_to_num(span[:, _CLEARANCE], nan=math.inf)
    notable: Array = span[[0, int(span[:, _ERROR].argmax()), int(gaps.argmin())]]
    return notable


def _in_order(metrics: Array) -> Array:
    """One row for each time: the last, since the fleet's time stands still while it is paused."""
    newest_first = metrics[::-1]
    ordered: Array = newest_first[np.unique(newest_first[:, 0], return_index=True)[1]]
    return ordered


def _read_trajectory(file: BinaryIO, scenario: Scenario, times: Array | None) -> Array:
    axes = axis_names(scenario.dimension)
    points = [f"{point}_{axis}" for point in ("estimate", "projection") for axis in axes]
    columns = _find_columns(file, ["t", "robot", *axes, "yaw", *points])
    lines = whole_lines(file)
    if times is not None:
        timed = TimedLines(file, lambda line: float(line.partition(b",")[0]))
        lines = chain.from_iterable(map(timed.at, times.tolist()))
    return _parse(lines, columns, scenario.names)


def _read_result(file: BinaryIO, scenario: Scenario) -> Result:
    result = Result.from_json(file.read().decode("utf-8-sig"))
    # Putting it into words fails now, and not halfway through a report, if a value is unfit.
    summarise(result, scenario.tolerance)
    points = [p for robot in result.robots.values() for p in (robot.position, robot.estimate)]
    points += [] if result.optimum is None else [result.optimum]
    fits = all(vector(point).shape == (scenario.dimension,) for point in points)
    if not fits or result.robots.keys() - set(scenario.names):
        raise ValueError(f"its robots or points are not those of {SCENARIO}")
    return result


def _read_links(path: Path, names: frozenset[str], t: float) -> list[Arc]:
    if not path.exists():
        return []
    with _reading(path) as file:
        changes = TimedLines(file, lambda line: _rounded(json.loads(line)["t"]))
        line = changes.last_by(_rounded(t))
        arcs = [(a, b) for a, b in json.loads(line)["links"]] if line else []
        if strangers := set(chain.from_iterable(arcs)) - names:
            raise ValueError(f"it names {min(strangers)!r}, a robot not in {SCENARIO}")
        return arcs


def _rounded(t: float) -> float:
    """As the tables have it, though the links do not."""
    return float(f"{t:.10g}")


def _result_so_far(run: Run) -> Result:
    """Score each robot's last row, in place of a `result.json` that was never written."""
    robots = []
    for index, name in enumerate(run.scenario.names):
        known = np.isfinite(run.positions[:, index] + run.estimates[:, index]).all(axis=1)
        if known.any():
            last = np.flatnonzero(known)[-1], index
            points = run.estimates[last], run.projections[last]
            robots.append(Status(name, Pose(run.positions[last]), *points, Place.AWAY, True, None))
    scorer = Scorer(run.scenario)
    if robots:
        scorer.score(Snapshot(float(run.t[-1]), robots, {}))
    gaps = run.clearance[np.isfinite(run.clearance)].tolist()
    result = scorer.result(cut_short=True)
    placeless = {name: replace(robot, place="unknown") for name, robot in result.robots.items()}
    return replace(result, robots=placeless, min_clearance=min(gaps, default=None))
