"""How long the relay protocol takes to meet, against the straight drive, and how near it ends."""

import argparse
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, get_args

import numpy as np

from benchmarks.problems import Regions, lopsided_ring, problem
from benchmarks.table import print_table, verdict
from sdop_ros.analysis.sweep import Outcome, measure
from sdop_ros.analysis.workers import run_jobs
from sdop_ros.scenario import build_scenario

# The most that the median and the worst T ÷ limit may be, by the number of robots.
_TARGETS = {3: (1.1, 1.3), 10: (1.1, 1.3), 30: (1.5, math.inf)}
_MAX_ERROR = 1e-6  # m
# How long a run goes on after T. On the largest ring the last digits take several more laps.
_SETTLE, _SETTLE_ON_LARGEST_RING = 5.0, 20.0  # s
_GRAPHS = ("ring", "random")


class Row(NamedTuple):
    robots: int
    graph: str
    regions: Regions
    loss: float


def _run(job: tuple[Row, int]) -> Outcome:
    row, seed = job
    random = {"type": "random", "directed": True, "window": 5}
    graph = lopsided_ring(row.robots, seed) if row.graph == "ring" else random
    data = {**problem(row.robots, row.regions, seed), "graph": {**graph, "loss": row.loss}}
    slow = row.graph == "ring" and row.robots == max(_TARGETS)
    return measure(build_scenario(data), settle=_SETTLE_ON_LARGEST_RING if slow else _SETTLE)


def _cells(rows: Sequence[Row], seeds: int, workers: int | None) -> Iterator[list[object]]:
    runs = run_jobs(_run, list(itertools.product(rows, range(seeds))), workers=workers)
    for row in rows:
        outcomes = [outcome for _, outcome in itertools.islice(runs, seeds)]
        ratios = [(o.time_to_converge or math.inf) / (o.drive_limit or 1.0) for o in outcomes]
        median, worst = float(np.median(ratios)), max(ratios)
        error = max(math.inf if o.error is None else o.error for o in outcomes)
        most_median, most_worst = _TARGETS[row.robots]
        met = median <= most_median and worst <= most_worst and error <= _MAX_ERROR
        yield [
            *row[:-1],
            f"{row.loss:.0%}",
            f"{median:.2f}",
            f"{worst:.2f}",
            f"{error:.0e}",
            verdict(met),
        ]
    runs.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--robots", type=int, nargs="+", choices=_TARGETS, default=list(_TARGETS))
    parser.add_argument("--graphs", nargs="+", choices=_GRAPHS, default=_GRAPHS)
    parser.add_argument("--jobs", type=int, help="how many cores to use")
    arguments = parser.parse_args()
    settings = arguments.robots, arguments.graphs, get_args(Regions), (0.0, 0.3)
    print_table(
        f"T ÷ limit over {arguments.seeds} seeds a row",
        ["Robots", "Graph", "Regions", "Loss", "Median", "Worst", "Worst error, m", "Target"],
        _cells(
            [Row(*row) for row in itertools.product(*settings)], arguments.seeds, arguments.jobs
        ),
    )


if __name__ == "__main__":
    main()
