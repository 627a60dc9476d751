"""Simulate a scenario over seeds and settings, on all cores, into a CSV file."""

import csv
import itertools
import math
import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TextIO

from tqdm import tqdm

from sdop_ros.analysis.sweep import Case, Outcome, run_case
from sdop_ros.analysis.workers import run_jobs
from sdop_ros.cli import _common as common
from sdop_ros.errors import InputError
from sdop_ros.interrupt import Interrupt
from sdop_ros.scenario import find_scenario
from sdop_ros.scenario.parsing.tree import tree_from_yaml

_MAX_RUNS = 100_000
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_FORMULA_STARTS = ("=", "+", "-", "@")


def configure(parser: ArgumentParser) -> None:
    common.add_scenario(parser)
    parser.add_argument("--out", type=Path, required=True, metavar="CSV", help="the file to write")
    parser.add_argument("--overwrite", action="store_true", help="replace that file if it exists")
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


def run(arguments: Namespace) -> int:
    choices = _choices(arguments.settings, arguments.seeds)
    cases = [
        Case(arguments.scenario, dict(zip(choices, values, strict=True)), arguments.settle)
        for values in itertools.product(*choices.values())
    ]
    _check(cases, same_but_for_seed=arguments.seeds or 1)
    if arguments.out.resolve() == find_scenario(arguments.scenario).resolve():
        raise InputError(f"{arguments.out} is the scenario itself. Choose another --out.")
    finished = converged = 0
    with _create(arguments.out, overwrite=arguments.overwrite) as file, Interrupt() as interrupt:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(map(_cell, [*choices, *Outcome._fields]))
        runs = run_jobs(
            run_case, cases, workers=arguments.jobs, stop=lambda: interrupt.received is not None
        )
        for case, outcome in tqdm(runs, total=len(cases), disable=None, leave=False, unit="run"):
            table.writerow(map(_cell, [*case.changes.values(), *outcome]))
            file.flush()
            finished, converged = finished + 1, converged + outcome.converged
    if finished < len(cases):
        print(f"Stopped after {finished} of {len(cases)} runs.", file=sys.stderr)
    print(f"{converged} of {finished} runs converged. Wrote {arguments.out}")
    return 0 if converged == len(cases) else 1


def _count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= _MAX_RUNS:
        raise ArgumentTypeError(f"expected a whole number from 1 to {_MAX_RUNS}, not {text!r}")
    return int(text)


def _choices(settings: Sequence[str], seeds: int | None) -> dict[str, Sequence[Any]]:
    """The values to try, by dotted key. The seed comes last, and so changes fastest."""
    choices: dict[str, Sequence[Any]] = {}
    for setting in settings:
        written, _, values = setting.partition("=")
        if not (key := written.strip().lower()) or not values.strip():
            raise InputError(f"--set {setting}: expected KEY=VALUES, as in graph.loss=0,0.3")
        if key in choices or (key == "seed" and seeds):
            raise InputError(f"{key} is given twice. List all its values in one place.")
        choices[key] = tree_from_yaml(f"[{values}]", f"--set {key}").plain()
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
        warnings.update(dict.fromkeys(scenario.warnings))
    common.warn(warnings)


def _create(path: Path, *, overwrite: bool) -> TextIO:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.is_file() and not overwrite:
            raise InputError(f"{path} exists. Choose another file, or replace it with --overwrite.")
        return path.open("w", encoding="utf-8", errors="backslashreplace", newline="")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _flow(value: Any) -> str:
    """A value as it would be written in a scenario file."""
    if isinstance(value, list):
        return f"[{', '.join(map(_flow, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_flow(item)}" for key, item in value.items()) + "}"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.10g}"
    text = _flow(value)
    # A spreadsheet would run this as a formula. The apostrophe keeps it text.
    is_formula = text.lstrip().startswith(_FORMULA_STARTS) and not _NUMBER.fullmatch(text)
    return f"'{text}" if is_formula else text
