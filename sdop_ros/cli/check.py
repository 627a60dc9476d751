"""Validate a scenario, and say what the theory promises for it."""

from argparse import ArgumentParser, Namespace

from sdop_ros.analysis.check import check_scenario, describe
from sdop_ros.cli import _common as common
from sdop_ros.scenario import load_scenario


def configure(parser: ArgumentParser) -> None:
    common.add_scenario(parser)
    common.add_json(parser)


def run(arguments: Namespace) -> int:
    scenario = load_scenario(arguments.scenario)
    verdict = check_scenario(scenario)
    print(verdict.to_json() if arguments.json else describe(verdict, scenario))
    return 0
