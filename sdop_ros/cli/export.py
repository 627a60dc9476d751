"""Write a scenario's Gazebo world and ros_gz bridge configuration."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from sdop_ros.bringup.gazebo.folder import BRIDGE, export
from sdop_ros.bringup.gazebo.limits import caveats
from sdop_ros.bringup.gazebo.releases import HARMONIC, RELEASES, installed_release
from sdop_ros.bringup.gazebo.world import RENDER_ENGINES, WORLD
from sdop_ros.cli import _common as common
from sdop_ros.scenario import load_scenario


def configure(parser: ArgumentParser) -> None:
    common.add_scenario(parser)
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="write them here")
    parser.add_argument("--overwrite", action="store_true", help="replace an earlier export in DIR")
    parser.add_argument(
        "--gazebo",
        type=str.lower,
        choices=RELEASES,
        help=f"the release to write for: by default the installed one, or else {HARMONIC.name}",
    )
    parser.add_argument(
        "--render-engine",
        choices=RENDER_ENGINES,
        default=RENDER_ENGINES[0],
        help="what draws the scans (default %(default)s)",
    )


def run(arguments: Namespace) -> int:
    scenario, folder = load_scenario(arguments.scenario), arguments.out
    release = RELEASES.get(arguments.gazebo) or installed_release() or HARMONIC
    engine = arguments.render_engine
    export(scenario, release, folder, render_engine=engine, overwrite=arguments.overwrite)
    common.warn([*scenario.warnings, *caveats(scenario, release)])
    print(f"Wrote {folder / WORLD} and {folder / BRIDGE} for Gazebo {release.name.title()}")
    return 0
