"""Validate a scenario, and say what the theory promises for it."""

import sys
from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from sdop_ros.analysis.check import check_scenario, describe
from sdop_ros.cli import _common as common
from sdop_ros.scenario import find_scenario


def configure(parser: ArgumentParser) -> None:
    common.add_scenario(parser)
    common.add_changes(parser)
    common.add_json(parser)
    parser.add_argument(
        "--plot",
        nargs="?",
        const="",
        metavar="FILE",
        help="draw the layout in a .png, .svg or .pdf file (default: SCENARIO_layout.png)",
    )
    common.add_width(parser)


def run(arguments: Namespace) -> int:
    scenario = common.scenario_of(arguments)
    verdict = check_scenario(scenario)
    if arguments.plot is not None:
        from sdop_ros.analysis.plots.layout import draw_layout
        from sdop_ros.analysis.plots.style import save_figure

        default = f"{find_scenario(arguments.scenario).stem}_layout.png"
        path = Path(arguments.plot or default).expanduser()
        save_figure(partial(draw_layout, scenario, verdict.optimum), path, width=arguments.width)
        print(f"The layout is drawn in {path}", file=sys.stderr)
    print(verdict.to_json() if arguments.json else describe(verdict, scenario))
    return 0
