"""What large fleets of scanning Burgers cost offline, and whether they park.

Each robot knows a small region near its start. They run relay on a ring, and start 0.8 m apart,
either over a *floor* or along a *circle*. `benchmarks.parking` defines a run's time.
"""

import argparse
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.parking import park
from benchmarks.speed import simulate_cost
from benchmarks.table import print_table
from sdop_ros.geometry import Array

_SPACING = 0.8  # m
_CPU_RUN = 10.0  # s
_LAYOUTS = ("floor", "circle")


def _starts(count: int, layout: str) -> Array:
    index = np.arange(count)
    if layout == "circle":
        places = _SPACING * count / math.tau * np.exp(1j * math.tau * index / count)
    else:
        side = math.ceil(math.sqrt(count))
        places = _SPACING * (index % side + 1j * (index // side))
    return np.column_stack([places.real, places.imag])


def crowd(count: int, layout: str, seed: int, duration: float = 180.0) -> dict[str, Any]:
    rng = np.random.default_rng(seed)
    starts = _starts(count, layout) + rng.uniform(-0.1, 0.1, (count, 2))
    return {
        "seed": seed,
        "duration": duration,
        "protocol": {"type": "relay"},
        "graph": {"type": "ring"},
        "defaults": {"base": "turtlebot3_burger", "safety": {"require_scan": True}},
        "robots": [
            {
                "name": f"r{number}",
                "start": start.tolist(),
                "yaw": rng.uniform(-math.pi, math.pi),
                "region": {"type": "ball", "center": center.tolist(), "radius": 0.2},
            }
            for number, (start, center) in enumerate(
                zip(starts, starts + rng.normal(0.0, 0.2, (count, 2)), strict=True), start=1
            )
        ],
    }


def _cpu_rows(seed: int) -> Iterator[list[object]]:
    for layout in _LAYOUTS:
        few, many = (simulate_cost(crowd(n, layout, seed, _CPU_RUN))[0] for n in (10, 100))
        yield [layout, f"{few:.1f} s", f"{many:.1f} s", f"{many / few:.1f}"]


def _parking_rows(sizes: list[int], seeds: range) -> Iterator[list[object]]:
    for count in sizes:
        for layout in _LAYOUTS:
            runs = [park(crowd(count, layout, seed)) for seed in seeds]
            yield [
                count,
                layout,
                f"{sum(run.finished for run in runs)} of {len(runs)}",
                f"{100 * min(run.clearance for run in runs):.1f} cm",
                f"{max(run.time / run.straight_drive for run in runs):.2f}",
            ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=7000)
    parser.add_argument("--runs", type=int, default=1, help="for each size and layout")
    parser.add_argument("--sizes", type=int, nargs="*", default=[30, 100])
    arguments = parser.parse_args()
    print_table(
        f"CPU time of `sdop simulate` for {_CPU_RUN:g} s, start-up included",
        ["Starts", "10 robots", "100 robots", "Ratio"],
        _cpu_rows(arguments.first_seed),
    )
    print_table(
        "Parking",
        ["Robots", "Starts", "Finished", "Least gap", "Worst time ÷ straight drive"],
        _parking_rows(
            arguments.sizes, range(arguments.first_seed, arguments.first_seed + arguments.runs)
        ),
    )


if __name__ == "__main__":
    main()
