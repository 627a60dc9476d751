"""Do fleets come to rest together in real buildings, soon and without contact?

Each run has 3 to 8 TurtleBot3 Burgers with the localiser errors of `benchmarks.alignment`. Starts
are drawn from the largest connected part of the map, and so are the centres of the regions, which
are circles that the robots know. The optimum falls where it may.

A fleet has come to rest as `benchmarks.alignment` defines it. It is *together* if its robots are
linked by steps of at most `_NEIGHBOURS` that no wall crosses. The *longest shortest path* is the
time that the farthest robot needs at top speed for its shortest way to where the fleet rests.
"""

import argparse
import math
import sys
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from benchmarks.alignment import STILL_FOR
from benchmarks.alignment_worlds import POSE_ERRORS, TURRETS
from benchmarks.table import print_table
from sdop_ros.analysis.score import Scorer
from sdop_ros.geometry import Array, norm, vector
from sdop_ros.maps import read_map
from sdop_ros.maps.walls import Walls
from sdop_ros.motion import IN_PLACE, PROFILES
from sdop_ros.motion.planning.floor_plan import FloorPlan
from sdop_ros.motion.planning.occupancy_grid import OccupancyGrid
from sdop_ros.scenario import build_scenario, share_directory
from sdop_ros.sim import run_fleet

_PROFILE = "turtlebot3_burger"
_BASE = PROFILES[_PROFILE]
_CLEARANCE = 0.05  # m, the default
_START_GAP = 0.6  # m
_NEIGHBOURS = 0.8  # m
# A run is given up after this many times the longest drive to the optimum, and some more.
_PATIENCE, _SPARE_TIME = 4.0, 60.0


class Run(NamedTuple):
    map: str
    seed: int
    robots: int
    at_rest: bool
    together: bool
    time: float
    slowness: float
    """The time, over that of the longest shortest path."""
    clearance: float
    off_optimum: float
    """From the mean of the true positions."""


def fleet(path: Path, seed: int, *, known: bool) -> dict[str, Any]:
    rng, count = np.random.default_rng(seed), 3 + seed % 6
    grid = _grid(path)
    largest = np.bincount(grid.components[grid.components > 0]).argmax()
    floor = rng.permutation(grid.centers[(grid.components == largest) & (grid.spare > 0.1)])
    starts: list[Array] = []
    for place in floor[count:]:
        if len(starts) < count and all(norm(place - other) > _START_GAP for other in starts):
            starts.append(place)
    drive = _longest_drive(grid, vector(starts), floor[:count].mean(axis=0))
    return {
        "seed": seed,
        "duration": _PATIENCE * min(drive, 300.0) + _SPARE_TIME,
        "map": str(path),
        "map_known": known,
        "protocol": {"type": "relay"},
        "defaults": {"base": _PROFILE, "imperfections": {**POSE_ERRORS["localiser"], **TURRETS}},
        "robots": [
            {
                "name": f"r{index + 1}",
                "start": start.tolist(),
                "yaw": rng.uniform(-math.pi, math.pi),
                "region": {"type": "ball", "center": floor[index].tolist(), "radius": 0.3},
            }
            for index, start in enumerate(starts)
        ],
    }


def meet(data: dict[str, Any]) -> Run:
    scenario, path = build_scenario(data), Path(data["map"])
    assert scenario.map is not None
    scorer, poses, moved_at, at_rest = Scorer(scenario), np.empty(0), 0.0, False
    for snapshot in run_fleet(scenario):
        scorer.score(snapshot)
        before, poses = poses, vector([[*r.pose.position, r.pose.yaw] for r in snapshot.robots])
        if not np.array_equal(before, poses):
            moved_at = snapshot.t
        in_place = all(robot.place in IN_PLACE for robot in snapshot.robots)
        if at_rest := in_place and snapshot.t - moved_at >= STILL_FOR:
            break
    result, ends = scorer.result(), poses[:, :2]
    assert result.min_clearance is not None
    starts = vector([robot["start"] for robot in data["robots"]])
    together = _are_together(ends, Walls(scenario.map))
    drive = _longest_drive(_grid(path), starts, ends.mean(axis=0))
    return Run(
        map=f"{path.parent.name}/{path.name}",
        seed=scenario.seed,
        robots=len(ends),
        at_rest=at_rest,
        together=together,
        time=round(moved_at, 1),
        slowness=round(moved_at / drive, 2) if at_rest and together else math.inf,
        clearance=round(result.min_clearance, 3),
        off_optimum=round(norm(ends.mean(axis=0) - vector(result.optimum)), 2),
    )


def _grid(path: Path) -> OccupancyGrid:
    return FloorPlan(read_map(path), _BASE.radius + _CLEARANCE).grid


def _longest_drive(grid: OccupancyGrid, starts: Array, end: Array) -> float:
    cells = grid.nearest_free(starts)
    reachable = np.flatnonzero(grid.components == grid.components[cells[0]])
    goal = reachable[np.hypot(*(grid.centers[reachable] - end).T).argmin()]
    return float(grid.walk(goal)[cells].max()) / _BASE.max_speed


def _are_together(positions: Array, walls: Walls) -> bool:
    links = []
    for position in positions:
        offsets = positions - position
        gaps = np.hypot(*offsets.T)
        sight = walls.cast_rays(position, offsets / np.maximum(gaps, 1e-9)[:, None], _NEIGHBOURS)
        links.append(gaps <= np.minimum(sight, _NEIGHBOURS))
    return bool(connected_components(np.array(links), directed=False)[0] == 1)


def _row(title: str, runs: Sequence[Run]) -> list[str]:
    return [
        title,
        f"{sum(run.at_rest and run.together for run in runs)} of {len(runs)}",
        str(sum(run.clearance <= 0.0 for run in runs)),
        f"{100 * min(run.clearance for run in runs):.1f} cm",
        f"{np.median([run.slowness for run in runs]):.2f}",
    ]


def _measure(arguments: argparse.Namespace, *, known: bool) -> list[str]:
    maps, count = arguments.maps, arguments.runs if known else arguments.runs_exploring
    seeds = range(arguments.first_seed, arguments.first_seed + count)
    # Each map gets every size of fleet within six rounds.
    worlds = [fleet(maps[(seed + seed // 6) % len(maps)], seed, known=known) for seed in seeds]
    title, runs = "known" if known else "the simulator's only", []
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for run in pool.map(meet, worlds):
            runs.append(run)
            print(title, run, file=sys.stderr, flush=True)
    return _row(title, runs)


def main() -> None:
    office = share_directory() / "config" / "maps" / "office.yaml"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "maps", nargs="*", type=Path, default=[office], help="Nav2 maps; by default the bundled one"
    )
    parser.add_argument("--runs", type=int, default=108, help="in which the robots know the map")
    parser.add_argument("--runs-exploring", type=int, default=108, help="in which they do not")
    parser.add_argument("--first-seed", type=int, default=6000)
    parser.add_argument("--jobs", type=int, help="by default, one for each core")
    arguments = parser.parse_args()
    header = [
        "Map",
        "Came to rest together",
        "Runs with contact",
        "Least gap",
        "Median time ÷ longest shortest path",
    ]
    counts = {True: arguments.runs, False: arguments.runs_exploring}
    rows = (_measure(arguments, known=known) for known, count in counts.items() if count)
    print_table("Meeting in buildings", header, rows)


if __name__ == "__main__":
    main()
