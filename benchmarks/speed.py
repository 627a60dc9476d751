"""What an agent's step costs, and how `sdop simulate` scales. All times are CPU time."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import yaml

from benchmarks.table import print_table
from benchmarks.worlds.problems import Data, names, problem
from sdop_ros.agent import Agent
from sdop_ros.scenario import Scenario, build_scenario
from sdop_ros.sim.ticks import Ticks
from sdop_ros.sim.world import World

_FLEET, _NEIGHBOURS = 30, 10
_STEP_RUN = 30.0  # s, about one rendezvous
_RING_RUN = 20.0  # s


def _step_times(scenario: Scenario) -> Iterator[tuple[float, bool]]:
    """Each step's cost in ms, from the pose to the command, and whether the estimate moved."""
    ticks = Ticks(scenario.protocol.rate)
    world = World(scenario, ticks)
    agents = {robot.name: Agent(robot.config) for robot in scenario.robots}
    links = scenario.graph.links(0, {})
    for t in map(ticks.time, range(ticks.at(_STEP_RUN))):
        sent, costs = {}, {}
        for name, agent in agents.items():
            began = time.process_time()
            agent.see_pose(t, world.bodies[name].pose)
            if (message := agent.announce(t).message) is not None:
                sent[name] = message
            costs[name] = time.process_time() - began
        for name, agent in agents.items():
            arrived, before = {sender: sent[sender] for sender in links[name]}, agent.status()
            began = time.process_time()
            world.bodies[name].command = agent.step(t, t, links[name], arrived)
            cost, after = costs[name] + time.process_time() - began, agent.status()
            yield 1e3 * cost, bool(before and after and before.estimate is not after.estimate)
        world.advance()


def _step_rows(seeds: int) -> Iterator[list[object]]:
    fleet = names(_FLEET)
    arcs = [[fleet[i - k - 1], name] for i, name in enumerate(fleet) for k in range(_NEIGHBOURS)]
    graph = {"type": "periodic", "directed": True, "phases": [arcs]}
    for protocol in ("projection", "relay"):
        settings = {"graph": graph, "protocol": {"type": protocol}}
        problems = ({**problem(_FLEET, "disjoint", seed), **settings} for seed in range(seeds))
        costs, moved = np.transpose([s for p in problems for s in _step_times(build_scenario(p))])
        samples = {"all": costs}
        if protocol == "relay":
            samples[f"the {moved.mean():.1%} that solve the model"] = costs[moved > 0.0]
        for steps, sample in samples.items():
            yield [protocol, steps, f"{sample.mean():.3f}"]


def _simulate(scenario: str) -> tuple[float, float]:
    """The CPU seconds and peak megabytes of a whole `sdop simulate` process."""
    command = [sys.executable, "-m", "sdop_ros", "simulate", scenario, "--json"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, 1):
        raise RuntimeError(f"{' '.join(command)} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024.0


def simulate_cost(data: Data) -> tuple[float, float]:
    """The same for a scenario that is laid out like a file."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "fleet.yaml")
        path.write_text(yaml.safe_dump(data), encoding="utf-8")
        return _simulate(str(path))


def _ring(robots: int) -> Data:
    ring = {"graph": {"type": "ring"}, "protocol": {"type": "projection"}, "defaults": {}}
    return {**problem(robots, "disjoint", 0), **ring, "duration": _RING_RUN}


def _ring_rows(sizes: list[int]) -> Iterator[list[object]]:
    for robots in sorted(sizes):
        seconds, memory = simulate_cost(_ring(robots))
        each = 1e3 * seconds / _RING_RUN / robots
        yield [robots, f"{_RING_RUN / seconds:.2f}", f"{each:.2f}", f"{memory:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--rings", type=int, nargs="+", default=[250, 500, 1000])
    arguments = parser.parse_args()
    print_table(
        f"One agent step with {_NEIGHBOURS} neighbours, in a fleet of {_FLEET}",
        ["Protocol", "Steps", "Mean, ms"],
        _step_rows(arguments.seeds),
    )
    print_table(
        f"`sdop simulate` of {_RING_RUN:g} s of the paper's protocol on a ring",
        ["Robots", "× real time", "ms per robot and second", "Peak MB"],
        _ring_rows(arguments.rings),
    )
    seconds, memory = _simulate("paper_empty")
    print(f"\n`sdop simulate paper_empty` takes {seconds:.1f} s and {memory:.0f} MB.")


if __name__ == "__main__":
    main()
