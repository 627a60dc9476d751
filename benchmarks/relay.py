"""How long the relay protocol takes to meet, against the straight drive, and how near it ends."""

import argparse
import itertools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple, get_args

import numpy as np

from benchmarks.table import print_table
from benchmarks.worlds.problems import Regions, lopsided_ring, problem
from sdop_ros.analysis.sweep import Outcome, measure
from sdop_ros.analysis.workers import run_jobs
from sdop_ros.scenario import build_scenario

_FLEETS = (3, 10, 30)
_LOSSES = (0.0, 0.3)
# How long a run goes on after T. On the largest ring the last digits take several more laps.
_SETTLE, _SETTLE_ON_LARGEST_RING = 5.0, 20.0  # s
_GRAPHS = ("ring", "random")


class Case(NamedTuple):
    robots: int
    graph: str
    regions: Regions
    loss: float


def _run(job: tuple[Case, int]) -> Outcome:
    case, seed = job
    random = {"type": "random", "directed": True, "window": 5}
    graph = lopsided_ring(case.robots, seed) if case.graph == "ring" else random
    data = {**problem(case.robots, case.regions, seed), "graph": {**graph, "loss": case.loss}}
    slow = case.graph == "ring" and case.robots == max(_FLEETS)
    return measure(build_scenario(data), settle=_SETTLE_ON_LARGEST_RING if slow else _SETTLE)


def _cells(
    fleets: Iterable[tuple[int, str]], seeds: int, workers: int | None
) -> Iterator[list[object]]:
    """A row for each fleet and graph, over both kinds of region and both rates of loss."""
    for robots, graph in fleets:
        cases = itertools.product(get_args(Regions), _LOSSES, range(seeds))
        jobs = [(Case(robots, graph, regions, loss), seed) for regions, loss, seed in cases]
        outcomes = [outcome for _, outcome in run_jobs(_run, jobs, workers=workers)]
        ratios = [(o.time_to_converge or math.inf) / (o.drive_limit or 1.0) for o in outcomes]
        median = np.median(np.reshape(ratios, (-1, seeds)), axis=1).max()
        error = max(math.inf if o.error is None else o.error for o in outcomes)
        yield [robots, graph, f"{median:.2f}", f"{max(ratios):.2f}", f"{error:.0e}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--robots", type=int, nargs="+", choices=_FLEETS, default=list(_FLEETS))
    parser.add_argument("--graphs", nargs="+", choices=_GRAPHS, default=_GRAPHS)
    parser.add_argument("--jobs", type=int, help="how many cores to use")
    arguments = parser.parse_args()
    fleets = itertools.product(arguments.robots, arguments.graphs)
    print_table(
        f"T ÷ limit over {arguments.seeds} seeds a case",
        ["Robots", "Graph", "Highest median", "Worst", "Worst error, m"],
        _cells(fleets, arguments.seeds, arguments.jobs),
    )


if __name__ == "__main__":
    main()
