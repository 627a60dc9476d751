"""Run a fleet without ROS for the scenario's whole duration."""

import gc
from argparse import ArgumentParser, Namespace
from contextlib import closing

from sdop_ros.analysis.observer import Observer
from sdop_ros.analysis.progress import Progress
from sdop_ros.cli import _common as common
from sdop_ros.interrupt import Interrupt
from sdop_ros.sim import run_fleet

_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def configure(parser: ArgumentParser) -> None:
    common.add_scenario(parser)
    common.add_changes(parser)
    common.add_json(parser)
    common.add_recording(parser)


def run(arguments: Namespace) -> int:
    scenario = common.scenario_of(arguments)
    scenario.require_regions()
    # A large fleet makes many short-lived objects and few cycles. This saves a tenth of its time.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    snapshots = run_fleet(scenario)
    common.warn_about(scenario)
    observer = Observer(
        scenario,
        out=arguments.out,
        overwrite=arguments.overwrite,
        record_rate=arguments.record_rate,
    )
    with Interrupt() as interrupt, closing(Progress(scenario.duration)) as progress:
        for snapshot in snapshots:
            progress.show(observer.add(snapshot))
            if interrupt.received:
                break
        result = observer.finish(cut_short=interrupt.received is not None)
    return common.report_result(result, scenario, arguments)
