"""The time and memory that `sdop report` needs for a very long run and for a large fleet."""

import os
import subprocess
import sys
from argparse import ArgumentParser
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from sdop_ros import build_scenario, simulate
from sdop_ros.analysis.recording.recorder import LINKS, METRICS, RESULT, TRAJECTORY
from sdop_ros.sim.ticks import RECORD_RATE

CASES = ((3, 10_000), (3, 1_000_000), (1000, 3000))
"""Robots and snapshots."""


def record(folder: Path, robots: int, snapshots: int) -> None:
    """Simulate two seconds, and let the fleet stand still for the rest."""
    rng = np.random.default_rng(0)
    fleet = [
        {
            "name": f"r{number}",
            "start": rng.uniform(-9, 9, 2),
            "region": {"type": "ball", "center": rng.uniform(-4, 4, 2), "radius": 1},
        }
        for number in range(robots)
    ]
    defaults = {"sensing": {"type": "angle", "angle": 0.05}}
    data = {"duration": 2, "graph": {"type": "ring"}, "defaults": defaults, "robots": fleet}
    simulated = len(simulate(build_scenario(data), out=folder).t)
    (folder / RESULT).unlink()
    for path in (folder / TRAJECTORY, folder / METRICS):
        rows = (line.partition(",") for line in path.read_text().splitlines(keepends=True))
        *_, last = ([rest for *_, rest in same] for _, same in groupby(rows, lambda row: row[0]))
        with path.open("a") as file:
            for snapshot in range(simulated, snapshots):
                file.write(f"{snapshot / RECORD_RATE:.10g},".join(["", *last]))


def measure(folder: Path) -> tuple[float, float]:
    """The command's CPU seconds and peak megabytes."""
    command = [sys.executable, "-m", "sdop_ros", "report", str(folder)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e3


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--share", type=float, default=1.0, help="of each case's snapshots")
    share = parser.parse_args().share
    print("| Robots | Snapshots | Recording | CPU time | Peak memory |\n|---|---|---|---|---|")
    for robots, snapshots in CASES:
        with TemporaryDirectory() as name:
            folder, count = Path(name), round(share * snapshots)
            record(folder, robots, count)
            size = sum((folder / file).stat().st_size for file in (TRAJECTORY, METRICS, LINKS))
            seconds, megabytes = measure(folder)
        cells = f"{size / 1e6:.0f} MB | {seconds:.1f} s | {megabytes:.0f} MB"
        print(f"| {robots:,} | {count:,} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
