"""Run a fleet as ROS 2 nodes in the built-in simulator, until it has met or time is up."""

import os
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from contextlib import ExitStack
from pathlib import Path

from sdop_ros.analysis.recording.recorder import RESULT
from sdop_ros.analysis.result import Result
from sdop_ros.bringup import isolation
from sdop_ros.bringup.plan import MONITOR, FleetPlan, Recording, parse_speed
from sdop_ros.bringup.supervisor import supervise
from sdop_ros.cli import _common as common
from sdop_ros.errors import BAD_INPUT, InputError
from sdop_ros.scenario.changes import parse_changes

_DOMAINS = range(233)


def configure(parser: ArgumentParser) -> None:
    common.add_scenario(parser)
    common.add_changes(parser)
    parser.add_argument(
        "--speed",
        default="1",
        metavar="K|max",
        help="times real time (default 1); above 1 the simulator waits for the agents",
    )
    common.add_json(parser)
    common.add_recording(parser)
    parser.add_argument("--domain", type=int, metavar="ID", help="use this ROS domain")
    parser.add_argument(
        "--network",
        action="store_true",
        help="let traffic leave this machine: a real robot of the same name would be driven",
    )
    parser.add_argument(
        "--agents-per-process",
        type=int,
        metavar="N",
        help="by default 1, or in a fleet of more than 8 as many as make one process a core",
    )


def run(arguments: Namespace) -> int:
    fleet = FleetPlan(arguments.scenario, parse_changes(arguments.settings))
    speed = parse_speed(arguments.speed)
    if arguments.domain is not None and arguments.domain not in _DOMAINS:
        raise InputError(f"--domain must be from 0 to {_DOMAINS[-1]}")
    if arguments.agents_per_process is not None and arguments.agents_per_process < 1:
        raise InputError("--agents-per-process must be at least 1")
    common.require_rclpy()
    common.warn_about(fleet.scenario)
    with ExitStack() as stack:
        out = arguments.out or Path(stack.enter_context(tempfile.TemporaryDirectory()))
        recording = Recording(
            out=out,
            overwrite=arguments.overwrite,
            overwrite_option="--overwrite",
            record_rate=arguments.record_rate,
            exit_on_finish=True,
            summary=False,
        )
        plan = fleet.built_in_simulation(
            recording, speed=speed, agents_per_process=arguments.agents_per_process
        )
        ended = supervise(plan, _environment(arguments, stack))
        result = Result(cut_short=True)
        if (out / RESULT).exists():
            result = Result.from_json((out / RESULT).read_text(encoding="utf-8"))
    if ended is not None and (ended[0].executable != MONITOR or result.cut_short):
        process, status = ended
        how = f"was killed by signal {-status}" if status < 0 else f"exited with status {status}"
        print(f"sdop: {process.label} {how}, which ended the run", file=sys.stderr)
        if status == BAD_INPUT:
            return BAD_INPUT
    return common.report_result(result, fleet.scenario, arguments)


def _environment(arguments: Namespace, stack: ExitStack) -> dict[str, str]:
    domain = arguments.domain
    if domain is None:
        domain = stack.enter_context(isolation.private_domain())
    environment = {**os.environ, "ROS_DOMAIN_ID": str(domain)}
    if not arguments.network:
        environment = isolation.local_environment(environment)
    print(isolation.how_to_look_in(os.environ, environment), file=sys.stderr, flush=True)
    return environment
