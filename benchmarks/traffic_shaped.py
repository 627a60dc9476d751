"""Whether scanning Burgers on a ring meet over a slow and lossy network, and why any stopped.

Each robot is a host with its agent and watchdog, and the station is another. They share one queue.
The simulator stands for the robots' own sensors and wheels, so its link is perfect. Run it as root.
"""

import argparse
import re
import sys
import tempfile
import time
from collections import Counter
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import yaml

from benchmarks.network.hosts import Child, Network
from benchmarks.scaling import crowd
from sdop_ros.analysis.result import Result
from sdop_ros.bringup.plan import FleetPlan, Process, Recording
from sdop_ros.bringup.supervisor import command_line

_PATIENCE = 900.0  # s of wall time
_DURATION = 120.0  # s


def _hosts(plan: FleetPlan, out: Path, speed: float) -> dict[str, list[Process]]:
    simulator, monitor, manager, *agents = plan.built_in_simulation(
        Recording(out=out, exit_on_finish=True), speed=speed, agents_per_process=1
    )
    hosts = {"simulator": [simulator], "station": [monitor, manager]}
    for agent in agents:
        hosts[str(agent.namespace)] = [agent, replace(agent, executable="sdop_watchdog")]
    return hosts


def _stops(node: Child) -> list[str]:
    """The reasons for which a node stopped its robot, once it had let it move."""
    return re.findall(r"stopped: (.*)", node.log.read_text().partition("free to move")[2])


def _wait_for_start(manager: Child) -> None:
    deadline = time.monotonic() + _PATIENCE
    while "running from" not in manager.log.read_text():
        if manager.poll() is not None or time.monotonic() > deadline:
            raise RuntimeError(f"the fleet did not start:\n{manager.log.read_text()}")
        time.sleep(0.2)


def run(arguments: argparse.Namespace, folder: Path) -> bool:
    data = crowd(arguments.robots, arguments.starts, arguments.seed, _DURATION)
    (folder / "fleet.yaml").write_text(
        yaml.safe_dump(data | {"protocol": {"type": arguments.protocol}})
    )
    hosts = _hosts(FleetPlan(folder / "fleet.yaml"), folder / "run", arguments.speed)
    rate = 1e6 * arguments.mbit * arguments.speed
    network = Network(folder, loss_percent=arguments.loss, cwd=Path(__file__).parents[1], rate=rate)
    with closing(network):
        launched, nodes = time.monotonic(), {}
        for host, processes in hosts.items():
            network.add_host(host, wired=host == "simulator")
            nodes[host] = [network.start(host, command_line(process)) for process in processes]
        monitor, manager = nodes.pop("station")
        _wait_for_start(manager)
        started, (bytes_before, overflows_before) = time.monotonic(), network.queue_counts()
        monitor.wait(_PATIENCE)
        elapsed, (sent, overflows) = time.monotonic() - started, network.queue_counts()
        stops = Counter(why for host in nodes.values() for node in host for why in _stops(node))
        lost = sum(map(network.packets_lost, nodes.keys() - {"simulator"}))
    result = Result.from_json((folder / "run/result.json").read_text())
    used = 8e-6 * (sent - bytes_before) / elapsed / arguments.speed
    print(f"The fleet started {started - launched:.0f} s after its nodes.")
    print(f"It {'met' if result.converged else 'had not met'} at t = {result.time:.1f} s.")
    print(f"Least gap: {result.min_clearance:.3f} m. Stops: {dict(stops) or 'none'}.")
    print(f"It used {used:.1f} Mbit/s. The robots lost {lost} packets at random,", end=" ")
    print(f"and the queue was full for {overflows - overflows_before} after the start.")
    return result.converged and not stops


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--robots", type=int, default=12)
    parser.add_argument("--protocol", choices=["relay", "projection"], default="relay")
    parser.add_argument("--starts", choices=["circle", "floor"], default="circle")
    parser.add_argument("--seed", type=int, default=7000)
    parser.add_argument("--mbit", type=float, default=10.0, help="shared by all, in Mbit/s")
    parser.add_argument("--loss", type=int, default=10, help="in per cent")
    parser.add_argument(
        "--speed", type=float, default=1.0, help="up to 1: slows the clock and the network alike"
    )
    parser.add_argument("--out", type=Path, help="keep the logs and the recording in this folder")
    arguments = parser.parse_args()
    if not 0.0 < arguments.speed <= 1.0:
        parser.error("--speed must be above 0 and at most 1")
    with tempfile.TemporaryDirectory() as temporary:
        folder = (arguments.out or Path(temporary)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        return 0 if run(arguments, folder) else 1


if __name__ == "__main__":
    sys.exit(main())
