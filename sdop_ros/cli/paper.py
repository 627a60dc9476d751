"""Simulate the paper's two examples, and draw its two figures of their trajectories."""

from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from sdop_ros.analysis.summary import verdict
from sdop_ros.api import simulate
from sdop_ros.cli import _common as common
from sdop_ros.scenario import bundled_scenarios, load_scenario
from sdop_ros.scenario.changes import parse_changes

_EXAMPLES = ("paper_nonempty", "paper_empty")


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("paper_figures"),
        metavar="DIR",
        help="the folder for the figures, which replace earlier ones (default: %(default)s)",
    )
    parser.add_argument(
        "--figures",
        type=str.lower,
        choices=("png", "svg", "pdf"),
        default="png",
        help="their format (default: %(default)s)",
    )
    common.add_width(parser)
    common.add_changes(parser)


def run(arguments: Namespace) -> int:
    from sdop_ros.analysis.plots.scene import Scene
    from sdop_ros.analysis.plots.style import save_figure
    from sdop_ros.analysis.report.topics import draw_paths

    changes, files = parse_changes(arguments.settings), bundled_scenarios()
    scenarios = {name: load_scenario(files[name], changes) for name in _EXAMPLES}
    all_converged = True
    for name, scenario in scenarios.items():
        common.warn_about(scenario)
        simulated = simulate(scenario)
        path = arguments.out.expanduser() / f"{name}.{arguments.figures}"
        save_figure(partial(draw_paths, Scene(simulated)), path, width=arguments.width)
        print(f"{path}: {verdict(simulated.result)}", flush=True)
        all_converged &= simulated.result.converged
    return 0 if all_converged else 1
