"""The UDP traffic of scanning Burgers that drive and park, with a process for each node.

The agents run by their own timers, on a simulated clock that waits for them. Odometry, scans and
commands stay on a robot, and are not counted. DDS discovery is counted by the wall clock.
"""

import argparse
import os
import subprocess
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import rclpy
import yaml
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Bool, Empty
from std_srvs.srv import Trigger

from benchmarks.network.hosts import OVER_UDP
from benchmarks.network.traffic_tap import Tap, enter_own_network
from benchmarks.scaling import crowd
from benchmarks.table import print_table
from sdop_ros.bringup.isolation import ROUTES_OUT
from sdop_ros.bringup.plan import FleetPlan, Recording
from sdop_ros.bringup.supervisor import command_line
from sdop_ros.nodes.interface import conversions, qos, topics
from sdop_ros.nodes.process import make_executor
from sdop_ros.nodes.simulation.simulated_robot import SimulatedRobot
from sdop_ros.scenario import Scenario
from sdop_ros.sim import Ticks, World

_CASES = [
    *(
        f"{protocol},{graph},10"
        for protocol in ("relay", "projection")
        for graph in ("complete", "ring")
    ),
    *(f"{protocol},ring,30" for protocol in ("relay", "projection")),
]
_PATHS = ("between robots", "to the station", "from the station", "discovery")
_BEFORE_START, _FIRST, _LONGEST_DRIVE, _SETTLING, _PARKED = 2, 5, 20, 3, 6  # s
_PATIENCE = 600.0  # s of wall time
_ANSWER_PATIENCE = 2.0  # s of wall time


class Traffic(NamedTuple):
    """Each per second."""

    packets: float
    bytes: float
    by_path: dict[str, float]
    moving: float
    """The share of commands that were not zero."""

    @classmethod
    def mean(cls, seconds: Sequence["Traffic"]) -> "Traffic":
        paths = {path: fmean(each.by_path[path] for each in seconds) for path in _PATHS}
        packets, moving = fmean(s.packets for s in seconds), fmean(s.moving for s in seconds)
        return cls(packets, sum(paths.values()), paths, moving)


class SteppedWorld:
    """The built-in world, which moves on once every agent has had its tick."""

    def __init__(self, scenario: Scenario) -> None:
        self.node = rclpy.create_node("world")
        self._executor = make_executor()
        self._executor.add_node(self.node)
        self._ticks, self._tick = Ticks(scenario.protocol.rate), 0
        self._world = World(scenario, self._ticks)
        self._robots = {
            robot.name: SimulatedRobot(self.node, robot, self._world.bodies[robot.name], None)
            for robot in scenario.robots
        }
        self._clock = self.node.create_publisher(Clock, topics.CLOCK, qos.NEWEST)
        self._awaited: set[str] = set()
        for name in self._robots:
            topic, hear = topics.of_robot(name, topics.HEARTBEAT), partial(self._on_beat, name)
            self.node.create_subscription(Empty, topic, hear, qos.best_effort())
        self.met = False
        self.node.create_subscription(Bool, topics.MET, self._on_met, qos.LATCHED)

    @property
    def time(self) -> float:
        return self._ticks.time(self._tick)

    def step(self) -> bool:
        """Whether every agent answered."""
        self._world.advance()
        self._tick += 1
        scans = self._world.scans(self._tick)
        for name, robot in self._robots.items():
            robot.measure(self.time, scans.get(name))
            robot.publish()
        self._awaited = set(self._robots)
        self._clock.publish(Clock(clock=conversions.to_stamp(self.time)))
        return self._spin_until(lambda: not self._awaited, _ANSWER_PATIENCE)

    def run(self, duration: float) -> None:
        for _ in range(self._ticks.at(duration)):
            self.step()

    def start_fleet(self, pids: dict[str, int]) -> None:
        """Once the agents answer, and DDS has told each node of all the others."""
        start, deadline = (
            self.node.create_client(Trigger, topics.START),
            time.monotonic() + _PATIENCE,
        )
        while not (self.step() and start.service_is_ready() and self._discovery_is_over(pids)):
            if time.monotonic() > deadline:
                raise RuntimeError("the nodes did not find each other")
        self.run(_BEFORE_START)
        if not self._spin_until(start.call_async(Trigger.Request()).done, _PATIENCE):
            raise RuntimeError("the graph manager did not answer")

    def measure(self, pids: dict[str, int], duration: float) -> Traffic:
        tap, began, moving = Tap(pids), time.monotonic(), []
        for _ in range(self._ticks.at(duration)):
            self.step()
            tap.read()
            commands = (body.command for body in self._world.bodies.values())
            moving += [bool(command.angular or command.linear.any()) for command in commands]
        if not tap.close():
            raise RuntimeError("some packets were not counted. Raise net.core.rmem_max.")
        seconds = {False: duration, True: time.monotonic() - began}
        paths: dict[str, float] = defaultdict(float)
        for (sender, receiver, is_discovery), count in tap.bytes.items():
            paths[self._path(sender, receiver, is_discovery)] += count / seconds[is_discovery]
        paths.pop("within the station", None)
        packets = sum(
            count / seconds[key[2]]
            for key, count in tap.packets.items()
            if self._path(*key) in paths
        )
        return Traffic(packets, sum(paths.values()), paths, sum(moving) / len(moving))

    def close(self) -> None:
        self._executor.shutdown()
        self.node.destroy_node()

    def _path(self, sender: str, receiver: str, is_discovery: bool) -> str:
        if sender not in self._robots and receiver not in (*self._robots, "all"):
            return "within the station"
        if is_discovery:
            return "discovery"
        if sender not in self._robots:
            return "from the station"
        return "between robots" if receiver in self._robots else "to the station"

    def _discovery_is_over(self, pids: dict[str, int]) -> bool:
        """All that is left of it is each node's announcement to each other, every 3 s."""
        tap = Tap(pids)
        time.sleep(3.0)
        return tap.close() and tap.packets.total() < 2 * len(pids) ** 2

    def _spin_until(self, condition: Callable[[], bool], patience: float) -> bool:
        deadline = time.monotonic() + patience
        while not (holds := condition()) and time.monotonic() < deadline:
            self._executor.spin_once(timeout_sec=0.02)
        return holds

    def _on_beat(self, name: str, _: Empty) -> None:
        self._awaited.discard(name)

    def _on_met(self, message: Bool) -> None:
        self.met = message.data


def measure(data: dict[str, Any], checkout: Path, *, until_parked: bool) -> dict[str, Traffic]:
    """At first, for as long as half of the fleet drives, and once it has met."""
    with ExitStack() as stack:
        path = Path(stack.enter_context(tempfile.TemporaryDirectory()), "fleet.yaml")
        path.write_text(yaml.safe_dump(data))
        plan, pids = FleetPlan(path), {}
        processes = plan.station(Recording(), autostart=False, use_sim_time=True)
        for name in plan.scenario.names:
            agent, _ = plan.robot(name, use_sim_time=True, namespaced_tf=False)
            processes.append(replace(agent, parameters={**agent.parameters, "simulated": True}))
        environment = {**os.environ, "PYTHONPATH": str(checkout), "ROS_LOG_DIR": str(path.parent)}
        for process in processes:
            child = subprocess.Popen(
                command_line(process), cwd=checkout, env=environment, stderr=subprocess.DEVNULL
            )
            stack.enter_context(child)
            stack.callback(child.kill)
            pids[process.namespace or process.executable] = child.pid
        world = SteppedWorld(plan.scenario)
        stack.callback(world.close)
        world.start_fleet(pids)
        ends_at = world.time + plan.scenario.duration
        seconds = [world.measure(pids, 1.0) for _ in range(_FIRST)]
        traffic = {f"first {_FIRST} s": Traffic.mean(seconds)}
        while len(seconds) < _LONGEST_DRIVE and (latest := world.measure(pids, 1.0)).moving >= 0.5:
            seconds.append(latest)
        if len(seconds) > _FIRST:
            traffic[f"first {len(seconds)} s"] = Traffic.mean(seconds)
        if until_parked:
            while not world.met:
                world.step()
                if world.time > ends_at:
                    raise RuntimeError("the robots did not meet")
            world.run(_SETTLING)
            traffic["parked"] = world.measure(pids, _PARKED)
        return traffic


def _rows(arguments: argparse.Namespace) -> Iterator[list[object]]:
    for case in arguments.cases:
        protocol, graph, robots = case.split(",")
        count = int(robots)
        data = crowd(count, arguments.starts, arguments.seed, duration=60.0)
        data |= {"protocol": {"type": protocol}, "graph": {"type": graph}}
        parks = protocol == "relay" and count <= 10 and not arguments.driving_only
        for state, traffic in measure(data, arguments.checkout, until_parked=parks).items():
            yield [
                *(protocol, graph, count, f"{state} ({traffic.moving:.0%} moving)"),
                *(f"{traffic.bytes * 8e-6:.2f}", f"{traffic.packets:.0f}"),
                f"{traffic.bytes / count / 1e3:.1f}",
                *(f"{traffic.by_path[path] / count / 1e3:.1f}" for path in _PATHS),
            ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=_CASES, metavar="PROTOCOL,GRAPH,ROBOTS")
    parser.add_argument("--starts", choices=["circle", "floor"], default="floor")
    parser.add_argument("--seed", type=int, default=7000)
    parser.add_argument("--driving-only", action="store_true")
    parser.add_argument(
        "--checkout",
        type=lambda text: Path(text).resolve(),
        default=Path(__file__).parents[1],
        help="run the nodes of another version",
    )
    arguments = parser.parse_args()
    enter_own_network(__spec__.name)
    for name in ROUTES_OUT:
        os.environ.pop(name, None)
    os.environ |= {**OVER_UDP, "ROS_DOMAIN_ID": "0"}
    rclpy.init(args=[])
    header = ["Protocol", "Graph", "Robots", "State", "Mbit/s", "Packets/s", "kB/s a robot"]
    print_table("UDP traffic", [*header, *_PATHS], _rows(arguments))


if __name__ == "__main__":
    main()
