"""Look at a live fleet before anything moves: topics, rates, frames, clocks and scenarios."""

import json
from argparse import ArgumentParser, Namespace

from sdop_ros.cli import _common as common
from sdop_ros.nodes.doctor.findings import examine
from sdop_ros.nodes.interface.namespaces import normalised
from sdop_ros.nodes.interface.topics import require_ros_dimension
from sdop_ros.scenario import load_scenario


def configure(parser: ArgumentParser) -> None:
    common.add_scenario(parser)
    common.add_json(parser)
    parser.add_argument(
        "--listen",
        type=common.positive_number,
        default=5.0,
        metavar="SECONDS",
        help="how long to listen for (default %(default)g)",
    )
    parser.add_argument("--use-sim-time", action="store_true", help="judge times by /clock")
    parser.add_argument("--namespace", default="", help="the one that the fleet was launched in")


def run(arguments: Namespace) -> int:
    scenario = load_scenario(arguments.scenario)
    require_ros_dimension(scenario)
    namespace = normalised(arguments.namespace)
    common.require_rclpy()
    from sdop_ros.nodes.doctor.survey import survey

    seen = survey(
        scenario,
        duration=arguments.listen,
        use_sim_time=arguments.use_sim_time,
        namespace=namespace,
    )
    findings = examine(scenario, seen)
    problems = sum(finding.level == "problem" for each in findings.values() for finding in each)
    if arguments.json:
        plain = {who: [finding._asdict() for finding in each] for who, each in findings.items()}
        print(json.dumps({"format": 1, "ready": not problems, "findings": plain}))
    else:
        for who, each in findings.items():
            print(who, *(f"  {f.level:<8} {f.subject}: {f.text}" for f in each), sep="\n")
        print(
            f"Not ready. Problems: {problems}."
            if problems
            else f"Ready for {namespace}/sdop/start."
        )
    return 1 if problems else 0
