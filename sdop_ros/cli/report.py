"""Draw a recorded run, or several side by side, on one HTML page."""

import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path

from sdop_ros.analysis.recording.reader import load_run
from sdop_ros.cli import _common as common
from sdop_ros.errors import InputError

_PAGE = "report.html"


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("folders", nargs="+", type=Path, metavar="DIR", help="a recorded run")
    parser.add_argument(
        "--out",
        type=Path,
        metavar="PATH",
        help=f"the page, or a folder for it (default: {_PAGE} in the first DIR)",
    )
    parser.add_argument(
        "--figures",
        type=str.lower,
        choices=("png", "svg", "pdf", "none"),
        default="png",
        help="how to save each figure beside the page (default: %(default)s)",
    )
    parser.add_argument("--gif", action="store_true", help="also animate each run")
    parser.add_argument(
        "--label",
        action="append",
        dest="labels",
        metavar="TEXT",
        help=r"a run's name, once for each DIR and in their order, like '$\alpha = 1$'",
    )
    common.add_width(parser)


def run(arguments: Namespace) -> int:
    from sdop_ros.analysis.report import figure_folder, write_report

    folders = [folder.expanduser() for folder in arguments.folders]
    page = (arguments.out or folders[0]).expanduser()
    if arguments.out is None or page.is_dir() or not page.suffix:
        page /= _PAGE
    labels = arguments.labels or _labels(folders)
    if not len(set(labels)) == len(labels) == len(folders):
        raise InputError(
            f"give a different --label for each of the {len(folders)} folders, or none"
        )
    labelled = zip(labels, folders, strict=True)
    runs = {label: load_run(folder, thin=True) for label, folder in labelled}
    figures = None if arguments.figures == "none" else arguments.figures
    write_report(runs, page, figures=figures, gif=arguments.gif, width=arguments.width)
    if figures or arguments.gif:
        print(f"Figures are in {figure_folder(page)}", file=sys.stderr)
    print(page)
    return 0


def _labels(folders: Sequence[Path]) -> list[str]:
    """Each folder's name, with as many of its parents as tell it from the others."""
    paths = [Path(os.path.abspath(folder)) for folder in folders]
    for depth in range(1, max(len(path.parts) for path in paths) + 1):
        labels = [str(Path(*path.parts[-depth:])) for path in paths]
        if len(set(labels)) == len(labels):
            return labels
    raise InputError(f"{max(paths, key=paths.count)} is given twice")
