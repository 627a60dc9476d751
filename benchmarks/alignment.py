"""Do fleets whose poses disagree come to rest on the optimum, soon and without contact?

Everything is scored on true poses. A fleet has *come to rest* once every robot says that it is
parked or displaced and none has moved or turned for `STILL_FOR` seconds. Its *time* is that of the
last movement. `benchmarks.parking` defines the *straight drive* and when *there is room*.
"""

import argparse
import itertools
import math
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from benchmarks.parking import has_room, straight_drive
from benchmarks.table import print_table
from benchmarks.worlds.pose_errors import (
    POSE_ERRORS,
    STATED_ACCURACY,
    WorldWithPasserBy,
    by_the_papers_protocol,
    has_passer_by,
    lab,
    without_scanners,
)
from sdop_ros.analysis.score import Scorer
from sdop_ros.geometry import norm, vector
from sdop_ros.motion import IN_PLACE, Place
from sdop_ros.scenario import build_scenario
from sdop_ros.sim import World, run_fleet

STILL_FOR = 5.0  # s
_WARM_UP = 1.0  # s


class Run(NamedTuple):
    seed: int
    robots: int
    at_rest: bool
    time: float
    slowness: float
    """The time, over that of the straight drive."""
    clearance: float
    off_center: float
    """From the mean of the true positions to the optimum."""
    converged: bool
    has_room: bool
    displaced: bool
    stops: tuple[str, ...]
    """Why any robot was made to stand still."""


def meet(data: dict[str, Any], still_for: float = STILL_FOR) -> Run:
    scenario = build_scenario(data)
    scorer, stops = Scorer(scenario), set()
    poses, moved_at, at_rest = np.empty(0), 0.0, False
    make_world = WorldWithPasserBy if has_passer_by(scenario.seed) else World
    for snapshot in run_fleet(scenario, make_world=make_world):
        scorer.score(snapshot)
        robots = snapshot.robots
        stops.update(robot.hold for robot in robots if robot.hold and snapshot.t > _WARM_UP)
        before, poses = poses, vector([[*r.pose.position, r.pose.yaw] for r in robots])
        if not np.array_equal(before, poses):
            moved_at = snapshot.t
        in_place = all(robot.place in IN_PLACE for robot in robots)
        if at_rest := in_place and snapshot.t - moved_at >= still_for:
            break
    result = scorer.result()
    assert result.min_clearance is not None
    mean, optimum = poses[:, :2].mean(axis=0), vector(result.optimum)
    return Run(
        seed=scenario.seed,
        robots=len(robots),
        at_rest=at_rest,
        time=moved_at,
        slowness=moved_at / straight_drive(scenario, optimum) if at_rest else math.inf,
        clearance=result.min_clearance,
        off_center=norm(mean - optimum),
        converged=result.converged,
        has_room=has_room(scenario, optimum),
        displaced=any(robot.place is Place.DISPLACED for robot in robots),
        stops=tuple(sorted(stops)),
    )


def _row(title: str, runs: Sequence[Run]) -> list[str]:
    roomy = [run for run in runs if run.has_room]
    misses = sorted(run.off_center for run in roomy) or [math.nan]
    return [
        title,
        f"{sum(run.at_rest for run in runs)} of {len(runs)}",
        str(sum(run.clearance <= 0.0 for run in runs)),
        f"{100 * min(run.clearance for run in runs):.1f} cm",
        f"{100 * misses[math.ceil(0.95 * len(misses)) - 1]:.1f} cm",
        f"{np.median([run.slowness for run in runs]):.2f}",
        f"{sum(run.displaced for run in roomy)} of {len(roomy)}",
        str(sum(bool(run.stops) for run in runs)),
    ]


def _samples(
    arguments: argparse.Namespace,
) -> Iterator[tuple[str, Callable[[int], dict[str, Any]], int]]:
    """Each row's title, its world for a seed, and its number of runs."""
    for errors in arguments.errors:
        yield errors, partial(lab, errors=errors), arguments.runs
        yield (
            f"{errors}, alignment off",
            partial(lab, errors=errors, alignment=False),
            arguments.runs_off,
        )
        if errors in STATED_ACCURACY:
            count = arguments.other_runs
            yield (
                f"{errors}, the paper's protocol",
                partial(by_the_papers_protocol, errors=errors),
                count,
            )
            yield f"{errors}, no scanners", partial(without_scanners, errors=errors), count


def _worlds(
    make: Callable[[int], dict[str, Any]], first_seed: int, count: int
) -> list[dict[str, Any]]:
    """Placement errors can put a robot inside another thing. Nobody could set it down there."""

    def starts_clear(data: dict[str, Any]) -> bool:
        scenario = build_scenario(data)
        return Scorer(scenario).score(next(run_fleet(scenario))).clearance > 0.0

    worlds = filter(starts_clear, map(make, itertools.count(first_seed)))
    return list(itertools.islice(worlds, count))


def _measure(title: str, worlds: Sequence[dict[str, Any]]) -> list[str]:
    runs = []
    with ProcessPoolExecutor() as pool:
        for run in pool.map(meet, worlds):
            runs.append(run)
            print(title, run, file=sys.stderr, flush=True)
    return _row(title, runs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=110, help="for each kind of pose error")
    parser.add_argument("--runs-off", type=int, default=10, help="the same, with alignment off")
    parser.add_argument("--other-runs", type=int, default=10, help="for each of the other rows")
    parser.add_argument("--first-seed", type=int, default=3000)
    parser.add_argument("--errors", nargs="+", choices=POSE_ERRORS, default=list(POSE_ERRORS))
    arguments = parser.parse_args()
    header = [
        "Poses",
        "Came to rest",
        "Runs with contact",
        "Least gap",
        "Mean to the optimum, 95% of runs with room",
        "Median time ÷ straight drive",
        "Displaced with room",
        "Runs with a stop",
    ]
    rows = (
        _measure(title, _worlds(make, arguments.first_seed, count))
        for title, make, count in _samples(arguments)
        if count
    )
    print_table("Meeting with pose errors", header, rows)


if __name__ == "__main__":
    main()
