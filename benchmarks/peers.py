"""Rounds and bytes to come within 1 cm, against the paper's protocol, tvopt and disropt."""

import argparse
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple, get_args

import numpy as np

from benchmarks.other_methods import race, with_disropt, with_tvopt
from benchmarks.table import print_table
from benchmarks.worlds.problems import Data, Regions, lopsided_ring, problem
from sdop_ros.analysis.workers import run_jobs
from sdop_ros.protocols import Schedule
from sdop_ros.scenario import build_scenario

_ROBOTS = 10
_MOST_ROUNDS = 600


class Network(NamedTuple):
    directed: bool
    switching: bool
    loss: float

    def __str__(self) -> str:
        words = ["one-way" if self.directed else "ring", *["switching"] * self.switching]
        return ", ".join(words + [f"{self.loss:.0%} loss"] * (self.loss > 0.0))

    def graph(self, seed: int) -> Data:
        first, second = lopsided_ring(_ROBOTS, seed, shortcuts=self.directed)["phases"]
        phases = [first, second] if self.switching else [first + second]
        return {"type": "periodic", "directed": self.directed, "phases": phases, "loss": self.loss}


class Method(NamedTuple):
    run: Callable[[race.Race, Any], None]
    settings: Sequence[Any]
    """All are tried on every problem, and the best counts."""
    can_run: Callable[[Network], bool] = lambda _: True


_NETWORKS = (
    Network(directed=False, switching=False, loss=0.0),
    Network(directed=False, switching=False, loss=0.3),
    Network(directed=False, switching=True, loss=0.0),
    Network(directed=True, switching=False, loss=0.0),
    Network(directed=True, switching=True, loss=0.3),
)
_STEPS = (0.25, 0.5, 0.12, 1.0, 0.06, 0.03)
_METHODS = {
    "relay": Method(race.relay, [None]),
    "paper": Method(race.paper, [Schedule(2.0), *(Schedule(a, p=1.0) for a in (1.0, 3.0))]),
    "tvopt ADMM": Method(
        with_tvopt.admm,
        list(itertools.product((0.5, 0.3, 0.8, 0.15, 1.5, 0.05), (1.0, 0.9, 0.75, 0.5))),
        can_run=lambda network: not network.directed,
    ),
    "tvopt tracking": Method(
        with_tvopt.gradient_tracking, _STEPS, can_run=lambda network: not network.directed
    ),
    "disropt tracking": Method(
        with_disropt.gradient_tracking, _STEPS, can_run=lambda network: not network.loss
    ),
}


def _best_results(job: tuple[Network, Regions, int]) -> dict[str, tuple[float, float]]:
    network, regions, seed = job
    data = {**problem(_ROBOTS, regions, seed), "graph": network.graph(seed)}
    course = race.Course(build_scenario(data))
    results = {}
    for name, method in _METHODS.items():
        if method.can_run(network):
            best = math.inf, math.inf
            for setting in method.settings:
                attempt = race.Race(course, min(best[0], _MOST_ROUNDS))
                with suppress(race.Finished):
                    method.run(attempt, setting)
                best = min(best, attempt.result)
            results[name] = best
    return results


def _cell(results: Sequence[tuple[float, float]]) -> str:
    if not results:
        return "cannot run"
    rounds, sent = np.transpose(results)
    if (median := np.median(rounds)) == math.inf:
        return f"> {_MOST_ROUNDS}"
    worst = f"{rounds.max():g}" if rounds.max() < math.inf else f"> {_MOST_ROUNDS}"
    return f"{median:g} ({worst}), {np.median(sent) / 1e3:,.0f} kB"


def _rows(seeds: int, workers: int | None) -> Iterator[list[object]]:
    jobs = list(itertools.product(_NETWORKS, get_args(Regions), range(seeds)))
    runs = run_jobs(_best_results, jobs, workers=workers)
    for (network, regions), group in itertools.groupby(runs, key=lambda run: run[0][:2]):
        found = [results for _, results in group]
        columns = {name: [r[name] for r in found if name in r] for name in _METHODS}
        ours, *theirs = ([rounds for rounds, _ in column] for column in columns.values() if column)
        wins = int((np.array(ours) < np.min(theirs, axis=0)).sum())
        yield [network, regions, *map(_cell, columns.values()), f"{wins} of {seeds}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--jobs", type=int, help="how many cores to use")
    arguments = parser.parse_args()
    print_table(
        f"Median (worst) rounds, and median bytes, to 1 cm for {_ROBOTS} robots",
        ["Graph", "Regions", *_METHODS, "Relay fewest"],
        _rows(arguments.seeds, arguments.jobs),
    )


if __name__ == "__main__":
    main()
