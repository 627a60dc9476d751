"""Scan sensing: accuracy in simulation and on recorded scans, a fleet's end point, and cost."""

import math
import pickle
import time
from argparse import ArgumentParser
from itertools import product
from typing import Any

import numpy as np

from benchmarks.worlds import scan_rig as rig
from sdop_ros.geometry import Array, Ball, Box, Pose, rotate, vector
from sdop_ros.scenario import load_scenario
from sdop_ros.sim import run_fleet

BANDS = ((0.3, 1.0), (1.0, 2.0), (2.0, 3.0))
PARTS = ("accuracy", "recording", "fleet", "cost")


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|")


def header(*titles: str) -> None:
    print()
    row(*titles)
    print("|---" * len(titles) + "|")


def _accuracy_row(title: str, trials: list[rig.Trial]) -> None:
    angle, length, shortest_angle, shortest_length, uncertainty = np.array(trials).T
    row(
        title,
        f"{np.median(angle):.2f}°",
        f"{np.percentile(angle, 95):.1f}°",
        f"{1e3 * length.mean():+.1f} mm",
        f"{np.median(shortest_angle):.1f}°",
        f"{1e3 * shortest_length.mean():+.0f} mm",
        f"{np.mean(angle <= 2.0 * uncertainty):.0%}",
    )


def accuracy(count: int) -> None:
    header(
        "Trials",
        "Median angle",
        "95th percentile",
        "Range bias",
        "Shortest: median angle",
        "Shortest: bias",
        "Within twice the stated uncertainty",
    )
    groups: dict[str, list[rig.Trial]] = {}
    motions = {"standing": 0.0, "driving": rig.BURGER_SPEED}
    for kind, motion, band in product(rig.KINDS, motions, BANDS):
        first = count * BANDS.index(band)
        trials = [rig.trial(kind, band, motions[motion], first + seed) for seed in range(count)]
        groups.setdefault(f"{kind}, {motion}", []).extend(trials)
        groups.setdefault(f"all at {band[0]:g}–{band[1]:g} m", []).extend(trials)
    for title in sorted(groups, key=lambda title: title.startswith("all")):
        _accuracy_row(title, groups[title])


def recording() -> None:
    if not rig.RECORDING.exists():
        print(f"\nThe recorded scans are not at {rig.RECORDING}.")
        return
    header("Target", "Scanner", "Median", "95th percentile", "Shortest: median", "Shortest: 95th")
    sweeps = {scanner: list(rig.recorded_sweeps(scanner)) for scanner in ("front", "rear")}
    for target in rig.TARGETS:
        misses = np.percentile(rig.replay(target, sweeps[target.scanner]), [50, 95], axis=1)
        row(target.name, target.scanner, *(f"{1e3 * miss:.0f} mm" for miss in misses.T.flat))


def end_points(changes: dict[str, Any], *, exact: bool) -> Array:
    """Where the robots of `three_objects` end."""
    sensing = {f"robots.{index}.sensing": {"type": "exact"} for index in range(3)} if exact else {}
    *_, last = run_fleet(load_scenario("three_objects", {**changes, **sensing}))
    return np.array([robot.pose.position for robot in last.robots])


def fleet(seeds: int) -> None:
    header("Protocol", "Median distance from exact sensing", "Largest")
    for protocol in ("projection", "relay"):
        changes = {"protocol": {"type": protocol}} if protocol == "relay" else {}
        exact = end_points({**changes, "duration": 60}, exact=True)
        gaps = [
            np.hypot(
                *(end_points({**changes, "duration": 60, "seed": seed}, exact=False) - exact).T
            )
            for seed in range(seeds)
        ]
        row(protocol, f"{1e3 * np.median(gaps):.0f} mm", f"{1e3 * np.max(gaps):.0f} mm")


def cost(minutes: int) -> None:
    """A robot circles a box in a room once a minute, which keeps its memory full."""
    header("Minute", "Mean per scan", "95th percentile", "One projection", "Memory")
    bench, box = rig.Rig(Ball([0.0, 0.0], 0.8)), Box([0.0, 0.0], [0.8, 0.5], 0.4)
    per_minute = round(60 * rig.LDS_01.rate)
    for minute in range(1, minutes + 1):
        times = []
        for angle in np.linspace(0.0, math.tau, per_minute, endpoint=False):
            pose = Pose(rotate(vector([1.3, 0.0]), angle), angle)
            sweep = bench.sweep(pose, [box, *rig.ROOM])
            start = time.process_time()
            bench.sensor.observe(sweep, ())
            times.append(time.process_time() - start)
        if minute in (1, 2, minutes // 2, minutes):
            start = time.process_time()
            for _ in range(per_minute):
                bench.sensor.project(pose.position, 0.0)
            row(
                minute,
                f"{1e3 * np.mean(times):.2f} ms",
                f"{1e3 * np.percentile(times, 95):.2f} ms",
                f"{1e6 * (time.process_time() - start) / per_minute:.0f} µs",
                f"{len(pickle.dumps(bench.sensor)) / 1e3:.0f} kB",
            )


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, help="run one table")
    parser.add_argument("--quick", action="store_true", help="take small samples")
    arguments = parser.parse_args()
    trials, seeds, minutes = (4, 1, 4) if arguments.quick else (50, 5, 60)
    runs = (lambda: accuracy(trials), recording, lambda: fleet(seeds), lambda: cost(minutes))
    for part, run in zip(PARTS, runs, strict=True):
        if arguments.only in (None, part):
            run()


if __name__ == "__main__":
    main()
