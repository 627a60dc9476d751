"""Writing a run to a folder as it goes, so that memory stays flat and a crash loses little."""

import json
import math
import os
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path

from sdop_ros.analysis.result import Result
from sdop_ros.analysis.score import Metrics
from sdop_ros.errors import InputError, writing
from sdop_ros.network import Links, arcs_of
from sdop_ros.scenario import Scenario
from sdop_ros.scenario.paths import portable_files
from sdop_ros.sim import Snapshot
from sdop_ros.sim.ticks import RECORD_RATE

RESULT, SCENARIO = "result.json", "scenario.yaml"
TRAJECTORY, METRICS, LINKS = "trajectory.csv", "metrics.csv", "links.jsonl"

_OVERWRITE = "--overwrite (overwrite:=true for a launch file or a node)"


def axis_names(dimension: int) -> list[str]:
    return [*"xyz"[:dimension], *(f"x{axis + 1}" for axis in range(3, dimension))]


def claim_folder(
    folder: Path, scenario: Scenario, *, overwrite: bool, option: str = _OVERWRITE
) -> None:
    """Make sure that a run can be recorded in `folder` without destroying anything unasked.

    `option` is how the caller's user would ask.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        taken = [name for name in (RESULT, TRAJECTORY, METRICS, LINKS) if (folder / name).exists()]
        files = portable_files(scenario, SCENARIO)
        taken += [
            name
            for name, content in files.items()
            if (folder / name).exists() and (folder / name).read_bytes() != content
        ]
        if taken and not overwrite:
            raise InputError(
                f"{folder} already holds {', '.join(taken)}. Choose another folder, or overwrite "
                f"the earlier run with {option}."
            )
        for name in taken:
            (folder / name).unlink()
        for name, content in files.items():
            (folder / name).write_bytes(content)
    except OSError as error:
        raise InputError(f"cannot record in {folder}: {error.strerror}") from None


class Thinner:
    """Passes on `rate` snapshots a second, and on `finish` the last one if it was skipped."""

    def __init__(self, rate: float, keep: Callable[[Snapshot, Metrics], None]) -> None:
        self._rate = rate
        self._keep = keep
        self._slot: int | None = None
        self._skipped: tuple[Snapshot, Metrics] | None = None

    def add(self, snapshot: Snapshot, metrics: Metrics) -> None:
        if self._rate < RECORD_RATE:
            slot = math.floor(snapshot.t * self._rate + 1e-9)
            if slot == self._slot:
                self._skipped = snapshot, metrics
                return
            self._slot, self._skipped = slot, None
        self._keep(snapshot, metrics)

    def finish(self) -> None:
        if self._skipped is not None:
            self._keep(*self._skipped)


class TextFile:
    """A file whose errors name it."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with writing(path):
            self._file = path.open("w", encoding="utf-8", errors="backslashreplace")

    def write(self, text: str) -> None:
        with writing(self._path):
            self._file.write(text)

    def flush(self) -> None:
        with writing(self._path):
            self._file.flush()

    def close(self) -> None:
        with writing(self._path):
            self._file.close()


class Recorder:
    """Robot names are plain words, so no cell needs quoting or can pass for a formula."""

    def __init__(
        self,
        folder: Path,
        scenario: Scenario,
        *,
        overwrite: bool = False,
        rate: float = RECORD_RATE,
    ) -> None:
        claim_folder(folder, scenario, overwrite=overwrite)
        self._folder = folder
        self._thinner = Thinner(rate, self._write)
        self._links: Links | None = None
        self._files = ExitStack()
        self._trajectory, self._metrics, self._link_log = (
            self._files.enter_context(closing(TextFile(folder / name)))
            for name in (TRAJECTORY, METRICS, LINKS)
        )
        axes = axis_names(scenario.dimension)
        # The columns t, robot, x, y always come first, so a line's robots get a y of zero.
        self._padding = [0.0] * (2 - len(axes))
        columns = ["t", "robot", *axis_names(max(2, len(axes))), "yaw"]
        columns += [f"{point}_{axis}" for point in ("estimate", "projection") for axis in axes]
        self._row = "%.10g,%s" + ",%.10g" * (len(columns) - 2) + ",%s\n"
        self._trajectory.write(",".join([*columns, "place"]) + "\n")
        self._metrics.write(",".join(Metrics._fields) + "\n")

    def add(self, snapshot: Snapshot, metrics: Metrics) -> None:
        self._thinner.add(snapshot, metrics)

    def save(self, result: Result) -> None:
        """Bring the folder up to date. `result.json` is replaced whole or not at all."""
        for file in (self._trajectory, self._metrics, self._link_log):
            file.flush()
        draft = self._folder / f".{RESULT}"
        with writing(self._folder / RESULT):
            draft.write_text(result.to_json() + "\n", encoding="utf-8")
            os.replace(draft, self._folder / RESULT)

    def close(self, result: Result) -> None:
        with self._files:
            self._thinner.finish()
            self.save(result)

    def _write(self, snapshot: Snapshot, metrics: Metrics) -> None:
        rows = []
        for robot in snapshot.robots:
            position, yaw = robot.pose
            pose = *position.tolist(), *self._padding, yaw
            points = *robot.estimate.tolist(), *robot.projection.tolist()
            cells = snapshot.t, robot.name, *pose, *points, robot.place.value
            rows.append(self._row % cells)
        self._trajectory.write("".join(rows))
        cells_of_metrics = (f"{value:.10g}" if math.isfinite(value) else "" for value in metrics)
        self._metrics.write(",".join(cells_of_metrics) + "\n")
        if snapshot.links != self._links:
            self._links = snapshot.links
            change = {"t": snapshot.t, "links": sorted(arcs_of(snapshot.links))}
            self._link_log.write(json.dumps(change) + "\n")
