"""Do fleets of differential-drive robots park on the optimum, soon and without contact?

A run *finishes* if, within its duration, every estimate is within the 5 cm tolerance of the true
optimum, every robot says that it is parked or displaced, their true mean is within the tolerance
unless one is displaced, and no robot has moved or turned for `STILL_FOR` seconds. The run ends
there, and its *time* is that of the last movement. A relay run that has stood for `GIVE_UP_AFTER`
seconds without finishing ends too, as a failure.

The *straight drive* is the longest time that any robot needs from its start to the optimum, in a
straight line at top speed. *There is room* if the fleet's usual formation, turned any way about
the optimum, would stay `ROOM_TO_SPARE` from every true object.
"""

import argparse
import math
import sys
from collections.abc import Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from benchmarks.worlds.scanned_objects import world
from sdop_ros.analysis.score import Scorer
from sdop_ros.geometry import Array, norm, vector
from sdop_ros.motion import Place
from sdop_ros.motion.parking.formation import compact_formation
from sdop_ros.motion.parking.slot_layout import spacing_for
from sdop_ros.scenario import Scenario, build_scenario
from sdop_ros.sim import run_fleet

STILL_FOR = 2.0  # s
GIVE_UP_AFTER = 15.0  # s
ROOM_TO_SPARE = 0.15  # m
ON_THE_POINT = 0.03  # m


class Run(NamedTuple):
    seed: int
    finished: bool
    time: float
    straight_drive: float
    clearance: float
    off_center: float
    """From the mean of the true positions to the optimum."""
    error: float
    """From the worst estimate to the optimum."""
    has_room: bool
    displaced: bool


def park(data: dict[str, Any]) -> Run:
    scenario = build_scenario(data)
    scorer = Scorer(scenario)
    poses, moved_at, finished = np.empty(0), 0.0, False
    for snapshot in run_fleet(scenario):
        scorer.score(snapshot)
        before, poses = poses, vector([[*r.pose.position, r.pose.yaw] for r in snapshot.robots])
        if not np.array_equal(before, poses):
            moved_at = snapshot.t
        if finished := scorer.met_since is not None and snapshot.t - moved_at >= STILL_FOR:
            break
        if scenario.protocol.type == "relay" and snapshot.t - moved_at >= GIVE_UP_AFTER:
            break
    result = scorer.result()
    assert result.min_clearance is not None
    assert result.error is not None
    optimum = vector(result.optimum)
    return Run(
        seed=scenario.seed,
        finished=finished,
        time=moved_at,
        straight_drive=straight_drive(scenario, optimum),
        clearance=result.min_clearance,
        off_center=norm(poses[:, :2].mean(axis=0) - optimum),
        error=result.error,
        has_room=has_room(scenario, optimum),
        displaced=any(robot.place == Place.DISPLACED for robot in result.robots.values()),
    )


def paper_world(seed: int, *, overlapping: bool) -> dict[str, Any]:
    """Three or four robots. Disjoint regions need undirected links (Theorem 6.1) and much time."""
    return {
        **world(seed, count=3 + seed % 2, overlapping=overlapping),
        "duration": 600,
        "protocol": {"type": "projection", "stepsize": {"type": "harmonic", "a": 5, "b": 5}},
        "graph": {"type": "random", "directed": overlapping, "window": 2},
    }


def straight_drive(scenario: Scenario, optimum: Array) -> float:
    configs = [robot.config for robot in scenario.robots]
    return max(norm(c.start.position - optimum) / c.base.max_speed for c in configs)


def has_room(scenario: Scenario, optimum: Array) -> bool:
    config = scenario.robots[0].config
    radii = list(config.radii.values())
    slots = spacing_for(radii, config.safety.clearance) * compact_formation(len(radii), 2)
    needed = max(map(norm, slots)) + max(radii) + ROOM_TO_SPARE
    return all(solid.distance(optimum) >= needed for solid in scenario.solids)


def _column(runs: Sequence[Run]) -> dict[str, str]:
    done = [run for run in runs if run.finished]
    times = [run.time if run.finished else math.inf for run in runs]
    ratios = sorted(time / run.straight_drive for time, run in zip(times, runs, strict=True))
    roomy = [run for run in runs if run.has_room]
    tight = [run for run in runs if not run.has_room]
    worst = max((run.off_center for run in roomy), default=math.nan)
    return {
        "Finished": f"{len(done)} of {len(runs)}",
        "Runs with contact": str(sum(run.clearance <= 0.0 for run in runs)),
        "Smallest gap": f"{100 * min(run.clearance for run in runs):.1f} cm",
        "Median time": f"{np.median(times):.0f} s",
        "Time ÷ straight drive, median": f"{np.median(ratios):.2f}",
        "Time ÷ straight drive, worst": f"{ratios[-1]:.2f}",
        "With room: mean within 3 cm": _on_the_point(roomy),
        "With room: mean at worst": f"{100 * worst:.1f} cm",
        "Without room: mean within 3 cm": _on_the_point(tight),
        "Without room: reported as displaced": str(sum(run.displaced for run in tight)),
        "Seeds that did not finish": " ".join(str(r.seed) for r in runs if not r.finished) or "-",
    }


def _on_the_point(runs: Sequence[Run]) -> str:
    return f"{sum(run.finished and run.off_center <= ON_THE_POINT for run in runs)} of {len(runs)}"


def _park_all(worlds: Iterable[dict[str, Any]]) -> list[Run]:
    runs = []
    with ProcessPoolExecutor() as pool:
        for run in pool.map(park, worlds):
            runs.append(run)
            print(run, file=sys.stderr)
    return runs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200, help="under relay")
    parser.add_argument("--paper-runs", type=int, default=5, help="of each kind")
    parser.add_argument("--first-seed", type=int, default=1000)
    arguments = parser.parse_args()
    first = arguments.first_seed
    seeds, few = range(first, first + arguments.runs), range(first, first + arguments.paper_runs)
    samples = {
        "Relay, 30% loss": [world(seed) for seed in seeds],
        "Paper's, overlapping": [paper_world(seed, overlapping=True) for seed in few],
        "Paper's, disjoint": [paper_world(seed, overlapping=False) for seed in few],
    }
    columns = {name: _column(_park_all(worlds)) for name, worlds in samples.items() if worlds}
    print("| |", " | ".join(columns), "|")
    print("|---" * (1 + len(columns)) + "|")
    for row in next(iter(columns.values()), {}):
        print("|", row, "|", " | ".join(column[row] for column in columns.values()), "|")


if __name__ == "__main__":
    main()
