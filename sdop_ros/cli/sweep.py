"""Simulate a scenario over seeds and settings, on all cores, into a CSV file and a figure."""

import csv
import itertools
import math
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from tqdm import tqdm

from sdop_ros.agent.plugins import require_plugins
from sdop_ros.analysis.recording.recorder import TextFile, claim_folder
from sdop_ros.analysis.sweep import Case, Outcome, run_case
from sdop_ros.analysis.workers import run_jobs
from sdop_ros.cli import _common as common
from sdop_ros.errors import InputError, writing
from sdop_ros.interrupt import Interrupt
from sdop_ros.scenario import find_scenario
from sdop_ros.scenario.changes import normal_key
from sdop_ros.scenario.parsing.options import NUMBER
from sdop_ros.scenario.parsing.tree import tree_from_yaml
from sdop_ros.scenario.write import flow_text

_MAX_RUNS = 100_000
_COLUMNS = [name for name in Outcome._fields if name != "hold"]
_FORMULA_STARTS = ("=", "+", "-", "@")


def configure(parser: ArgumentParser) -> None:
    common.add_scenario(parser)
    parser.add_argument("--out", type=Path, required=True, metavar="CSV", help="the file to write")
    parser.add_argument(
        "--overwrite", action="store_true", help="replace the files and runs of an earlier sweep"
    )
    parser.add_argument(
        "--seeds", type=_count, metavar="N", help="run with each of the seeds 0 to N-1"
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        dest="settings",
        metavar="KEY=A,B",
        help="run with each of these values, as in graph.loss=0,0.3; may be repeated",
    )
    parser.add_argument(
        "--settle",
        type=common.positive_number,
        default=math.inf,
        metavar="SECONDS",
        help="end a run once it has stayed converged for this long",
    )
    parser.add_argument("--jobs", type=_count, metavar="N", help="use N cores and not all")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="record each run in this folder")
    parser.add_argument(
        "--plot",
        metavar="FILE|none",
        help="draw the table in this .png, .svg or .pdf file (default: CSV_plot.png)",
    )
    common.add_width(parser)


def run(arguments: Namespace) -> int:
    choices = _choices(arguments.settings, arguments.seeds)
    cases = [
        Case(arguments.scenario, dict(zip(choices, values, strict=True)), arguments.settle)
        for values in itertools.product(*choices.values())
    ]
    _check(cases, same_but_for_seed=arguments.seeds or 1)
    if arguments.out.resolve() == find_scenario(arguments.scenario).resolve():
        raise InputError(f"{arguments.out} is the scenario itself. Choose another --out.")
    _refuse_existing(arguments.out, overwrite=arguments.overwrite)
    plot = _plot_file(arguments)
    if arguments.keep:
        cases = _with_folders(cases, arguments.keep.expanduser(), overwrite=arguments.overwrite)
    done = _write_table(cases, arguments)
    common.warn(dict.fromkeys(outcome.hold for _, outcome in done if outcome.hold))
    if len(done) < len(cases):
        print(f"Stopped after {len(done)} of {len(cases)} runs.", file=sys.stderr)
    converged = sum(outcome.converged for _, outcome in done)
    print(f"{converged} of {len(done)} runs converged. Wrote {arguments.out}")
    if plot and len(done) == len(cases):
        from sdop_ros.analysis.plots.style import save_figure
        from sdop_ros.analysis.plots.sweep import draw_sweep

        save_figure(partial(draw_sweep, done), plot, width=arguments.width)
        print(f"The table is drawn in {plot}")
    return 0 if converged == len(cases) else 1


def _write_table(
    cases: Sequence[Case], arguments: Namespace
) -> list[tuple[Mapping[str, Any], Outcome]]:
    """Run the cases, and return the settings and outcome of those that finished."""
    done = []
    with writing(arguments.out):
        arguments.out.parent.mkdir(parents=True, exist_ok=True)
    with closing(TextFile(arguments.out)) as file, Interrupt() as interrupt:

        def write_row(values: Iterable[Any]) -> None:
            csv.writer(file, lineterminator="\n").writerow(map(_cell, values))
            file.flush()

        write_row([*cases[0].changes, *_COLUMNS, *["folder"] * bool(arguments.keep)])
        runs = run_jobs(
            run_case, cases, workers=arguments.jobs, stop=lambda: interrupt.received is not None
        )
        for case, outcome in tqdm(runs, total=len(cases), disable=None, leave=False, unit="run"):
            figures = (getattr(outcome, name) for name in _COLUMNS)
            write_row([*case.changes.values(), *figures, *filter(None, [case.out])])
            done.append((case.changes, outcome))
    return done


def _plot_file(arguments: Namespace) -> Path | None:
    from sdop_ros.analysis.plots.style import require_figure_file, require_width

    require_width(arguments.width)
    if arguments.plot is None:
        table: Path = arguments.out
        if table.exists() and not table.is_file():
            return None
        path = table.with_name(f"{table.stem}_plot.png")
        if path.exists() and not arguments.overwrite:
            common.warn([f"{path} exists, so the table will not be drawn. Add --overwrite."])
            return None
        return path
    if arguments.plot.lower() == "none":
        return None
    require_figure_file(path := Path(arguments.plot).expanduser())
    _refuse_existing(path, overwrite=arguments.overwrite)
    return path


def _with_folders(cases: Sequence[Case], parent: Path, *, overwrite: bool) -> list[Case]:
    """Each run's folder has the number of its row."""
    digits = len(str(len(cases)))
    folders = [parent / f"run_{row:0{digits}}" for row in range(1, len(cases) + 1)]
    with writing(parent):
        parent.mkdir(parents=True, exist_ok=True)
    for case, folder in zip(cases, folders, strict=True):
        if folder.exists():
            claim_folder(folder, case.load(), overwrite=overwrite, option="--overwrite")
    return [case._replace(out=folder) for case, folder in zip(cases, folders, strict=True)]


def _count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= _MAX_RUNS:
        raise ArgumentTypeError(f"expected a whole number from 1 to {_MAX_RUNS}, not {text!r}")
    return int(text)


def _choices(settings: Sequence[str], seeds: int | None) -> dict[str, Sequence[Any]]:
    """The values to try, by dotted key. The seed comes last, and so changes fastest."""
    choices: dict[str, Sequence[Any]] = {}
    for setting in settings:
        written, _, values = setting.partition("=")
        if not (key := normal_key(written)) or not values.strip():
            raise InputError(f"--set {setting}: expected KEY=VALUES, as in graph.loss=0,0.3")
        if key in choices or (key == "seed" and seeds):
            raise InputError(f"{key} is given twice. List all its values in one place.")
        choices[key] = tree_from_yaml(f"[{values}]", f"--set {key}", key).plain()
        if not isinstance(choices[key], list) or not choices[key]:
            raise InputError(f"--set {setting}: expected values with commas between them")
    if seeds:
        choices["seed"] = range(seeds)
    if (runs := math.prod(map(len, choices.values()))) > _MAX_RUNS:
        raise InputError(f"that is {runs:,} runs, more than the limit of {_MAX_RUNS:,}")
    return choices


def _check(cases: Sequence[Case], *, same_but_for_seed: int) -> None:
    """Find bad input now, and not hours into the sweep."""
    warnings: dict[str, None] = {}
    for case in cases[::same_but_for_seed]:
        scenario = case.load()
        scenario.require_regions()
        require_plugins(scenario.robots)
        warnings.update(dict.fromkeys(scenario.warnings))
    common.warn(warnings)


def _refuse_existing(path: Path, *, overwrite: bool) -> None:
    if path.is_file() and not overwrite:
        raise InputError(f"{path} exists. Choose another file, or replace it with --overwrite.")


def _cell(value: Any) -> str:
    if value is None:
        return ""
    text = flow_text(value)
    # A spreadsheet would run this as a formula. The apostrophe keeps it text.
    is_formula = text.lstrip().startswith(_FORMULA_STARTS) and not NUMBER.fullmatch(text)
    return f"'{text}" if is_formula else text
