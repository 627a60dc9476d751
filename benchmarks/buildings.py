"""Do fleets come to rest together in real buildings, soon, at the best place and without contact?

Each run has 3 to 8 TurtleBot3 Burgers with the localiser errors of `benchmarks.alignment`. Starts
are drawn from the largest connected part of the map, and so are the centres of the regions, which
are circles that the robots know. The optimum falls where it may, unless `--in-furniture` is given.

A fleet has come to rest as `benchmarks.alignment` defines it, and `building_truth` judges the rest
on true poses. The *longest shortest path* is the time that the farthest robot needs at top speed
for its shortest way to where the fleet rests.
"""

import argparse
import math
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.alignment import STILL_FOR
from benchmarks.table import print_table
from benchmarks.worlds.building_truth import Building
from benchmarks.worlds.pose_errors import POSE_ERRORS, TURRETS
from sdop_ros.analysis.optimum import minimise_cost
from sdop_ros.analysis.score import Scorer
from sdop_ros.geometry import Array, Ball, norm, vector
from sdop_ros.maps import read_map
from sdop_ros.motion import IN_PLACE, PROFILES
from sdop_ros.scenario import build_scenario, share_directory
from sdop_ros.sim import run_fleet

_PROFILE = "turtlebot3_burger"
_BASE = PROFILES[_PROFILE]
_CLEARANCE = 0.05  # m, the default
_START_GAP = 0.6  # m
_REGION_RADIUS = 0.3  # m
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
    has_room: bool
    """Whether the optimum is within reach and holds the compact formation."""
    off_optimum: float
    """From the mean of the true positions."""
    shortfall: float


def fleet(path: Path, seed: int, *, known: bool, in_furniture: bool = False) -> dict[str, Any]:
    rng, count, building = np.random.default_rng(seed), 3 + seed % 6, _building(path)
    grid = building.grid
    reachable = grid.components == np.bincount(grid.components[grid.components > 0]).argmax()
    floor = rng.permutation(grid.centers[reachable & (grid.spare > 0.1)])
    starts: list[Array] = []
    for place in floor[count:]:
        if len(starts) < count and all(norm(place - other) > _START_GAP for other in starts):
            starts.append(place)
    centers = floor[:count]
    optimum = minimise_cost([Ball(center, _REGION_RADIUS) for center in centers])
    while in_furniture and reachable[grid.cell_at(optimum[None])[0]]:
        centers = rng.choice(floor, count)
        optimum = minimise_cost([Ball(center, _REGION_RADIUS) for center in centers])
    nearest = np.where(reachable, np.hypot(*(grid.centers - optimum).T), np.inf).argmin()
    drive = float(grid.walk(nearest)[grid.cell_at(vector(starts))].max()) / _BASE.max_speed
    return {
        "seed": seed,
        "duration": _PATIENCE * drive + _SPARE_TIME,
        "map": str(path),
        "map_known": known,
        "protocol": {"type": "relay"},
        "defaults": {"base": _PROFILE, "imperfections": {**POSE_ERRORS["localiser"], **TURRETS}},
        "robots": [
            {
                "name": f"r{index + 1}",
                "start": start.tolist(),
                "yaw": rng.uniform(-math.pi, math.pi),
                "region": {"type": "ball", "center": center.tolist(), "radius": _REGION_RADIUS},
            }
            for index, (start, center) in enumerate(zip(starts, centers, strict=True))
        ],
    }


def meet(data: dict[str, Any], still_for: float = STILL_FOR) -> Run:
    scenario, path = build_scenario(data), Path(data["map"])
    scorer, building = Scorer(scenario), _building(path)
    starts = poses = np.empty(0)
    moved_at, at_rest = 0.0, False
    for snapshot in run_fleet(scenario):
        scorer.score(snapshot)
        before, poses = poses, vector([[*r.pose.position, r.pose.yaw] for r in snapshot.robots])
        starts = starts if len(starts) else poses[:, :2]
        if not np.array_equal(before, poses):
            moved_at = snapshot.t
        in_place = all(robot.place in IN_PLACE for robot in snapshot.robots)
        if at_rest := in_place and snapshot.t - moved_at >= still_for:
            break
    result, ends = scorer.result(), poses[:, :2]
    assert result.min_clearance is not None
    assert scenario.regions is not None
    together, mean, optimum = building.are_together(ends), ends.mean(axis=0), vector(result.optimum)
    drive = max(building.shortest_path(start, mean) for start in starts) / _BASE.max_speed
    return Run(
        map=f"{path.parent.name}/{path.name}",
        seed=scenario.seed,
        robots=len(ends),
        at_rest=at_rest,
        together=together,
        time=round(moved_at, 1),
        slowness=round(moved_at / drive, 2) if at_rest and together else math.inf,
        clearance=round(result.min_clearance, 3),
        has_room=building.has_room(optimum, len(ends), starts[0]),
        off_optimum=round(norm(mean - optimum), 2),
        shortfall=round(building.shortfall(ends, scenario.regions, optimum), 2),
    )


@lru_cache(maxsize=4)
def _building(path: Path) -> Building:
    return Building(read_map(path), _BASE.radius, _CLEARANCE)


def _row(title: str, runs: Sequence[Run]) -> list[str]:
    met = [run for run in runs if run.at_rest and run.together]
    return [
        title,
        f"{len(met)} of {len(runs)}",
        str(sum(run.clearance <= 0.0 for run in runs)),
        f"{100 * min(run.clearance for run in runs):.1f} cm",
        f"{np.median([run.slowness for run in runs]):.2f}",
        str(sum(not run.has_room for run in runs)),
        f"{100 * max((run.shortfall for run in met), default=math.nan):.0f} cm",
    ]


def _worlds(arguments: argparse.Namespace) -> Iterator[dict[str, Any]]:
    """Each seed with the map and without. Each map gets every size of fleet within six rounds."""
    maps, counts = arguments.maps, {True: arguments.runs, False: arguments.runs_exploring}
    for number in range(max(counts.values())):
        seed = arguments.first_seed + number
        path = maps[(seed + seed // 6) % len(maps)]
        for known in (known for known, count in counts.items() if number < count):
            yield fleet(path, seed, known=known, in_furniture=arguments.in_furniture)


def main() -> None:
    office = share_directory() / "config" / "maps" / "office.yaml"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "maps", nargs="*", type=Path, default=[office], help="Nav2 maps; by default the bundled one"
    )
    parser.add_argument("--runs", type=int, default=108, help="in which the robots know the map")
    parser.add_argument("--runs-exploring", type=int, default=108, help="in which they do not")
    parser.add_argument("--in-furniture", action="store_true", help="only optima out of reach")
    parser.add_argument("--first-seed", type=int, default=7000)
    parser.add_argument("--jobs", type=int, help="by default, one for each core")
    arguments = parser.parse_args()
    worlds = list(_worlds(arguments))
    runs: dict[str, list[Run]] = {}
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for world, run in zip(worlds, pool.map(meet, worlds), strict=True):
            title = "known" if world["map_known"] else "the simulator's only"
            runs.setdefault(title, []).append(run)
            print(title, run, file=sys.stderr, flush=True)
    header = [
        "Map",
        "Came to rest together",
        "Runs with contact",
        "Least gap",
        "Median time ÷ longest shortest path",
        "Optimum without room",
        "Worst shortfall",
    ]
    print_table("Meeting in buildings", header, (_row(*row) for row in runs.items()))


if __name__ == "__main__":
    main()
