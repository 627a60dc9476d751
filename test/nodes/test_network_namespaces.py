"""Each robot on a host of its own, over a network that really loses packets and splits."""

import json
import os
import re
import shutil
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import yaml

from benchmarks.network.hosts import Network
from sdop_ros.bringup.plan import FleetPlan, Recording
from sdop_ros.bringup.supervisor import command_line
from support.fleets import ball, robots
from support.waiting import wait_until

pytestmark = [
    pytest.mark.ros,
    pytest.mark.long,
    pytest.mark.skipif(
        os.geteuid() != 0 or not (shutil.which("ip") and shutil.which("nft")),
        reason="needs root, iproute2 and nftables",
    ),
]

LOSS_PERCENT = 20
PARTITION = 10  # s
FLEET = {
    "protocol": {"type": "relay"},
    "graph": {"type": "random", "directed": True, "window": 3},
    "defaults": {"base": "turtlebot3_burger"},
    "robots": robots(
        ([-5, 3], ball(-1.7320508, 0, 1)),
        ([5, 2], ball(1.7320508, 0, 1)),
        ([-4, -6], ball(0, -3, 1)),
    ),
}


@pytest.fixture
def network(tmp_path):
    network = Network(tmp_path, loss_percent=LOSS_PERCENT, cwd=Path(__file__).parents[1])
    yield network
    network.close()


def track(base):
    """Whether the base was moving, and where it was, at each of its ticks."""
    lines = re.findall(r"^(moving|still) (\S+) (\S+)\n", base.log.read_text(), re.MULTILINE)
    return [(state == "moving", float(x), float(y)) for state, x, y in lines]


def is_moving(base):
    return any(moving for moving, _, _ in track(base)[-5:])


def test_the_fleet_meets_despite_loss_a_partition_and_a_killed_agent(network, tmp_path):
    (tmp_path / "fleet.yaml").write_text(yaml.safe_dump(FLEET))
    fleet, out = FleetPlan(tmp_path / "fleet.yaml"), tmp_path / "run"
    ports, bases, agents, restart = {}, {}, {}, {}
    for entry in FLEET["robots"]:
        name = entry["name"]
        ports[name] = network.add_host(name)
        base = [sys.executable, "-m", "support.ros.wall_time_base", name, *map(str, entry["start"])]
        bases[name] = network.start(name, base)
        agent, watchdog = map(
            command_line, fleet.robot(name, use_sim_time=False, namespaced_tf=False)
        )
        agents[name], restart[name] = network.start(name, agent), agent
        network.start(name, watchdog)
    network.add_host("station")
    station = fleet.station(
        Recording(out=out, exit_on_finish=True), autostart=True, use_sim_time=False
    )
    _, monitor = (network.start("station", command_line(process)) for process in station)
    wait_until(lambda: all(map(is_moving, bases.values())))

    network.set_plugged(ports["r2"], False)
    heals_at = time.monotonic() + PARTITION
    wait_until(lambda: is_moving(bases["r1"]))
    agents["r1"].kill()
    wait_until(lambda: not is_moving(bases["r1"]))
    network.start("r1", restart["r1"])
    wait_until(lambda: "the graph manager is silent" in agents["r2"].log.read_text())
    wait_until(lambda: not is_moving(bases["r2"]) and time.monotonic() >= heals_at)
    network.set_plugged(ports["r2"], True)

    assert monitor.wait(timeout=300) == 0, monitor.log.read_text()
    result = json.loads((out / "result.json").read_text())
    true_mean = np.mean([track(base)[-1][1:] for base in bases.values()], axis=0)
    assert result["converged"]
    assert result["min_clearance"] > 0
    assert np.linalg.norm(true_mean - [0, -1]) < 0.05
    assert min(map(network.packets_lost, bases)) > 100
