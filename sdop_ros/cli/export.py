"""Write a scenario's Gazebo world and ros_gz bridge configuration."""

import os
import shlex
from argparse import ArgumentParser, Namespace
from pathlib import Path

from sdop_ros.bringup.gazebo import odometry
from sdop_ros.bringup.gazebo.folder import AGENTS, BRIDGE, export
from sdop_ros.bringup.gazebo.imported.assembly import Imports
from sdop_ros.bringup.gazebo.imported.resources import PATH_VARIABLES
from sdop_ros.bringup.gazebo.limits import caveats
from sdop_ros.bringup.gazebo.releases import HARMONIC, RELEASES, installed_release
from sdop_ros.bringup.gazebo.world import RENDER_ENGINES, WORLD
from sdop_ros.bringup.simulated_scenario import agent_scenario, file_of
from sdop_ros.cli import _common as common
from sdop_ros.scenario import load_scenario
from sdop_ros.scenario.changes import parse_changes


def configure(parser: ArgumentParser) -> None:
    common.add_scenario(parser)
    common.add_changes(parser)
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="write them here")
    parser.add_argument("--overwrite", action="store_true", help="replace an earlier export in DIR")
    parser.add_argument("--world", metavar="FILE", help="add the fleet to this SDF world")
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
    scenario, folder = common.scenario_of(arguments), arguments.out
    if scanners := Imports(scenario, arguments.world).missing_scanners():
        changes = {**parse_changes(arguments.settings), **scanners}
        scenario = load_scenario(arguments.scenario, changes)
    is_changed = bool(arguments.settings or scanners)
    release = RELEASES.get(arguments.gazebo) or installed_release() or HARMONIC
    choice = arguments.odometry
    interfaces = odometry.interfaces(scenario, choice)
    path = file_of(arguments.scenario, scenario, is_changed=is_changed)
    agents = agent_scenario(path, scenario, interfaces)
    imports = Imports(scenario, arguments.world)
    export(
        scenario,
        release,
        folder,
        render_engine=arguments.render_engine,
        overwrite=arguments.overwrite,
        odometry=choice,
        agents=agents or (scenario.source if is_changed else None),
        imports=imports,
    )
    common.warn([*scenario.warnings, *caveats(scenario, release, choice), *imports.caveats()])
    print(f"Wrote {folder / WORLD} and {folder / BRIDGE} for Gazebo {release.name.title()}")
    if imports:
        folders = shlex.quote(os.pathsep.join(map(str, imports.search_path)))
        print("Start Gazebo with", *(f"{name}={folders}" for name in PATH_VARIABLES))
    if agents is not None:
        print(
            "This world gives wheel odometry, which reads zero at each robot's start. Start the "
            f"nodes with scenario:={folder / AGENTS}, and without their parameter `simulated`."
        )
    elif is_changed:
        print(f"To give the nodes the same changes, start them with scenario:={folder / AGENTS}")
    return 0
