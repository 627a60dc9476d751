"""Reading back what `recorder.py` wrote, also after a crash."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain, permutations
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
)
from sdop_ros.analysis.recording.spreadsheet_forms import as_recorded_lines
from sdop_ros.analysis.recording.tables import SAME_TIME, read_metrics, read_trajectory
from sdop_ros.analysis.recording.timed_lines import TimedLines
from sdop_ros.analysis.result import Result
from sdop_ros.analysis.run import Run
from sdop_ros.analysis.score import Metrics, Scorer
from sdop_ros.analysis.summary import summarise
from sdop_ros.errors import InputError
from sdop_ros.geometry import Array, Pose, vector
from sdop_ros.motion import Place
from sdop_ros.network import Arc
from sdop_ros.scenario import Scenario, load_scenario
from sdop_ros.scenario.parsing.decoding import decode
from sdop_ros.sim import Snapshot

_THIN_SNAPSHOTS = 12_000
_THIN_ROWS = 300_000


def load_run(folder: str | Path, *, thin: bool = False) -> Run:
    """Read a recorded run, or raise `InputError`.

    With `thin`, a long run is cut into spans, which are shortest at its start. Each keeps its
    first snapshot, its largest error and its least clearance, so that memory stays bounded.
    """
    folder = Path(folder).expanduser().absolute()
    _check_folder(folder)
    scenario = load_scenario(folder / SCENARIO)
    limit = min(_THIN_SNAPSHOTS, _THIN_ROWS // len(scenario.robots)) if thin else None
    result = None
    if (folder / RESULT).exists():
        with _reading(folder / RESULT) as file:
            result = _read_result(file, scenario)
    end = None if result is None or result.cut_short else result.time
    with _reading(folder / METRICS) as file:
        metrics, thinned = read_metrics(file, end, limit)
    with _reading(folder / TRAJECTORY) as file:
        rows = read_trajectory(file, scenario, end, metrics[:, 0], only_those=thinned)
    if end is not None:
        _require_same_times(folder, {METRICS: metrics[:, 0], TRAJECTORY: rows[:, 0]}, end)
    if result is not None and not result.cut_short:
        _require_values(folder / METRICS, metrics, result)
    # After a crash either file may be the longer one.
    metrics = metrics[np.isin(metrics[:, 0], rows[:, 0])]
    links_at = partial(_read_links, folder / LINKS, frozenset(scenario.names))
    run = Run.from_rows(scenario, Result(), metrics=metrics, rows=rows, links_at=links_at)
    result = result or _result_so_far(run)
    if result.recorded_from is None and len(run.t) and run.t[0] > 0.0:
        result = replace(result, recorded_from=float(run.t[0]))
    return replace(run, result=result)


def _require_same_times(folder: Path, times: Mapping[str, Array], end: float) -> None:
    """Up to the end of a finished run, a time that only one table has means that rows are lost."""
    for name, other in permutations(times):
        lost = np.setdiff1d(times[other], times[name])
        if len(lost := lost[lost <= end + SAME_TIME]):
            raise InputError(
                f"cannot read {folder / name}: it has no row for t = {lost[0]:g}, which {other} "
                "has. Rows were lost or their times changed after the run was recorded."
            )


def _require_values(path: Path, metrics: Array, result: Result) -> None:
    """A column may be empty only where the run had no such quantity."""
    known = {"error": result.error, "disagreement": result.error, "cost": result.optimum}
    for name, value in {**known, "clearance": result.min_clearance}.items():
        if value is not None and np.isnan(metrics[:, Metrics._fields.index(name)]).all():
            raise InputError(f"cannot read {path}: its column {name} has been emptied")


def _check_folder(folder: Path) -> None:
    advice = "Give the folder in which a run was recorded."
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


def _read_result(file: BinaryIO, scenario: Scenario) -> Result:
    result = Result.from_json(decode(file.read(), RESULT))
    # Putting it into words fails now, and not halfway through a report, if a value is unfit.
    summarise(result, scenario.tolerance)
    points = [p for robot in result.robots.values() for p in (robot.position, robot.estimate)]
    points += [p for p in (result.optimum, result.meeting_place) if p is not None]
    fits = all(vector(point).shape == (scenario.dimension,) for point in points)
    if not fits or result.robots.keys() - set(scenario.names):
        raise ValueError(f"its robots or points are not those of {SCENARIO}")
    return result


def _read_links(path: Path, names: frozenset[str], t: float) -> list[Arc]:
    if not path.exists():
        return []
    with _reading(path) as saved, as_recorded_lines(saved) as file:
        # A line that was torn off has lost its closing brace.
        changes = TimedLines(file, lambda line: _rounded(json.loads(line)["t"]), ends=(b"\n", b"}"))
        line = changes.last_by(_rounded(t + SAME_TIME))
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
