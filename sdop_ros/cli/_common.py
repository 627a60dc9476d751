"""Arguments and output that several subcommands share."""

import math
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path

from sdop_ros.analysis.check import setup_warnings
from sdop_ros.analysis.result import Result
from sdop_ros.analysis.summary import summarise
from sdop_ros.errors import InputError
from sdop_ros.scenario import Scenario
from sdop_ros.sim.ticks import RECORD_RATE


def positive_number(text: str) -> float:
    try:
        if 0.0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"expected a number above 0, not {text!r}")


def add_scenario(parser: ArgumentParser) -> None:
    parser.add_argument("scenario", help="a scenario file, or the name of a bundled one")


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object and no more")


def add_recording(parser: ArgumentParser) -> None:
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
    return 0 if result.converged else 1
