"""Write a scenario's Gazebo world and ros_gz bridge configuration."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from sdop_ros.bringup.gazebo import odometry
from sdop_ros.bringup.gazebo.folder import AGENTS, BRIDGE, export
from sdop_ros.bringup.gazebo.limits import caveats
from sdop_ros.bringup.gazebo.releases import HARMONIC, RELEASES, installed_release
from sdop_ros.bringup.gazebo.world import RENDER_ENGINES, WORLD
from sdop_ros.bringup.simulated_scenario import agent_scenario
from sdop_ros.cli import _common as common
from sdop_ros.scenario import find_scenario, load_scenario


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
    parser.add_argument(
        "--odometry", choices=odometry.CHOICES, default=odometry.TRUTH, help=odometry.HELP
    )


def run(arguments: Namespace) -> int:
    scenario, folder = load_scenario(arguments.scenario), arguments.out
    release = RELEASES.get(arguments.gazebo) or installed_release() or HARMONIC
    choice = arguments.odometry
    interfaces = odometry.interfaces(scenario, choice)
    agents = agent_scenario(find_scenario(arguments.scenario), scenario, interfaces)
    export(
        scenario,
        release,
        folder,
        render_engine=arguments.render_engine,
        overwrite=arguments.overwrite,
        odometry=choice,
        agents=agents,
    )
    common.warn([*scenario.warnings, *caveats(scenario, release, choice)])
    print(f"Wrote {folder / WORLD} and {folder / BRIDGE} for Gazebo {release.name.title()}")
    if agents is not None:
        print(
            "This world gives wheel odometry, which reads zero at each robot's start. Start the "
            f"nodes with scenario:={folder / AGENTS}, and without simulated:=true."
        )
    return 0
