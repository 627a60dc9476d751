"""What a fleet costs as ROS 2 nodes. Run it on an idle machine: `python -m benchmarks.ros`."""

import json
import math
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml

from sdop_ros.scenario import find_scenario

FLEET_SIZE = 30
WARM_UP, MEASURED = 3.0, 10.0  # s of fleet time


def large_fleet(protocol: str, graph: str) -> dict[str, Any]:
    """Robots that start far enough from their discs to be under way throughout."""
    angles = [math.tau * index / FLEET_SIZE for index in range(FLEET_SIZE)]
    robots = [
        {
            "name": f"r{index}",
            "start": [20 * math.sin(angle), 20 * math.cos(angle)],
            "region": {"type": "ball", "center": [math.cos(angle), math.sin(angle)], "radius": 0.3},
        }
        for index, angle in enumerate(angles)
    ]
    return {
        "protocol": {"type": protocol},
        "graph": {"type": graph},
        "defaults": {"base": {"type": "holonomic", "max_speed": 0.22}},
        "robots": robots,
    }


class RunningFleet:
    def __init__(self, process: "subprocess.Popen[bytes]", out: Path) -> None:
        self._process = process
        self._result = out / "result.json"

    def wait_for(self, t: float) -> tuple[float, float]:
        """The fleet's time once it has passed `t`, and the wall time at which that was saved."""
        while self._process.poll() is None:
            if self._result.exists():
                with self._result.open() as file:
                    reached, saved_at = json.load(file)["time"], os.fstat(file.fileno()).st_mtime
                if reached >= t:
                    return reached, saved_at
            time.sleep(0.1)
        raise RuntimeError("the run ended before it was measured")

    def nodes(self, named: str = "") -> list[Path]:
        pid = self._process.pid
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        folders = [Path("/proc", child) for child in children]
        return [folder for folder in folders if named in (folder / "cmdline").read_text()]

    def measure(self, nodes_named: str) -> tuple[float, list[float]]:
        """Fleet seconds per wall second, and each process's share of a core."""
        t0, wall0 = self.wait_for(WARM_UP)
        nodes, began = self.nodes(nodes_named), time.monotonic()
        before = [cpu_seconds(node) for node in nodes]
        t1, wall1 = self.wait_for(t0 + MEASURED)
        used = [cpu_seconds(node) - spent for node, spent in zip(nodes, before, strict=True)]
        elapsed = time.monotonic() - began
        return (t1 - t0) / (wall1 - wall0), [seconds / elapsed for seconds in used]


@contextmanager
def running(scenario: dict[str, Any], speed: str) -> Iterator[RunningFleet]:
    with tempfile.TemporaryDirectory() as name:
        path, out = Path(name, "fleet.yaml"), Path(name, "run")
        path.write_text(yaml.safe_dump(scenario))
        command = [sys.executable, "-m", "sdop_ros", "run", path, "--speed", speed, "--out", out]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        try:
            yield RunningFleet(process, out)
        finally:
            process.terminate()
            process.wait()


def cpu_seconds(process: Path) -> float:
    user, system = (process / "stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def peak_megabytes(process: Path) -> float:
    (kibibytes,) = re.findall(r"VmHWM:\s+(\d+)", (process / "status").read_text())
    return int(kibibytes) * 1024 / 1e6


def print_large_fleets() -> None:
    print("| Protocol | Graph | Speed at `--speed 1` | Cores used | Speed at `--speed max` |")
    print("|---|---|---|---|---|")
    for protocol in ("projection", "relay"):
        for graph in ("ring", "random", "complete"):
            with running(large_fleet(protocol, graph), "1") as fleet:
                free, shares = fleet.measure("")
            with running(large_fleet(protocol, graph), "max") as fleet:
                lockstep, _ = fleet.measure("")
            print(f"| {protocol} | {graph} | {free:.2f} | {sum(shares):.2f} | {lockstep:.2f} |")


def print_single_agents() -> None:
    print("| Scenario | Share of a core | Peak memory |")
    print("|---|---|---|")
    for name in ("paper_empty", "relay_points", "turtlebots", "turtlebots_relay"):
        with running(yaml.safe_load(find_scenario(name).read_text()), "1") as fleet:
            _, shares = fleet.measure("sdop_agent")
            memory = max(map(peak_megabytes, fleet.nodes("sdop_agent")))
        print(f"| `{name}` | {max(shares):.1%} | {memory:.1f} MB |", flush=True)


if __name__ == "__main__":
    print_large_fleets()
    print()
    print_single_agents()
