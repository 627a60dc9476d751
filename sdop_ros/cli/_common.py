"""Arguments and output that several subcommands share."""

import math
import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path

from sdop_ros.analysis.check import setup_warnings
from sdop_ros.analysis.result import Result
from sdop_ros.analysis.summary import summarise
from sdop_ros.errors import InputError
from sdop_ros.scenario import Scenario, load_scenario
from sdop_ros.scenario.changes import parse_changes
from sdop_ros.sim.ticks import RECORD_RATE

_PER_INCH = {"in": 1.0, "cm": 2.54, "mm": 25.4, "pt": 72.27}


def positive_number(text: str) -> float:
    try:
        if 0.0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"expected a number above 0, not {text!r}")


def _inches(text: str) -> float:
    number, unit = re.split(r"(in|cm|mm|pt|)$", text.strip().lower(), maxsplit=1)[:2]
    try:
        return float(number) / _PER_INCH[unit or "in"]
    except ValueError:
        raise ArgumentTypeError(f"expected a width like 3.5in or 88mm, not {text!r}") from None


def add_width(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--width", type=_inches, help="each figure's width, like 3.5in or 88mm (default: 5.6in)"
    )


def add_scenario(parser: ArgumentParser) -> None:
    parser.add_argument("scenario", help="a scenario file, or the name of a bundled one")


def add_changes(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        dest="settings",
        metavar="KEY=VALUE",
        help="change a value of the scenario, as in graph.loss=0.3; may be repeated",
    )


def scenario_of(arguments: Namespace) -> Scenario:
    """The scenario that was named, with the changes of `--set`."""
    return load_scenario(arguments.scenario, parse_changes(arguments.settings))


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object and no more")


def add_recording(parser: ArgumentParser) -> None:
    """The options that `report_result` reads, but for `--json`."""
    parser.add_argument(
        "--strict", action="store_true", help="exit with 1 if a robot touched anything"
    )
    parser.add_argument("--out", type=Path, metavar="DIR", help="record the run in this folder")
    parser.add_argument("--overwrite", action="store_true", help="replace an earlier run in DIR")
    parser.add_argument(
        "--record-rate",
        type=positive_number,
        default=RECORD_RATE,
        metavar="HZ",
        help="record fewer rows a second than %(default)g",
    )


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def warn_about(scenario: Scenario) -> None:
    """Print what `sdop check` would warn of."""
    warn(setup_warnings(scenario))


def require_rclpy() -> None:
    if find_spec("rclpy") is None:
        raise InputError(
            "this command needs ROS 2. Source a ROS installation, or install sdop_ros with its "
            "`ros` extra. `sdop simulate` needs no ROS."
        )


def report_result(result: Result, scenario: Scenario, arguments: Namespace) -> int:
    """Print a run's outcome, and return its exit status."""
    if arguments.json:
        print(result.to_json())
    else:
        print(summarise(result, scenario.tolerance))
        if arguments.out:
            print(f"Recorded in {arguments.out}")
    if result.had_contact:
        warn([f"there was contact: the least clearance was {result.min_clearance:.3f} m"])
    return 0 if result.converged and not (result.had_contact and arguments.strict) else 1
