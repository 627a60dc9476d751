"""A simulation on a station never reaches a robot that names the station as a static peer.

The two hosts are network namespaces joined by one cable, so no packet can leave.
"""

import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack

import pytest
import yaml

from sdop_ros.bringup import isolation
from support.fleets import ball, robots
from support.ros.gazebo import needs_gazebo
from support.ros.launching import needs_launch_testing
from support.waiting import wait_until

pytestmark = [
    pytest.mark.ros,
    pytest.mark.long,
    pytest.mark.skipif(
        os.geteuid() != 0 or not shutil.which("ip"), reason="needs root and iproute2"
    ),
]

ADDRESSES = {"station": "192.0.2.1", "robot": "192.0.2.2"}
DRIVES_ON = {
    "duration": 1000,
    "defaults": {"base": "turtlebot3_burger"},
    "robots": robots(([0, 0], ball(200, 0, 1))),
}
# Ten seconds' worth, which is several rounds of discovery.
ENOUGH_COMMANDS = 200
BASE = """
import rclpy
from geometry_msgs.msg import Twist
rclpy.init()
node = rclpy.create_node("base", namespace="r1")
node.create_subscription(Twist, "cmd_vel", lambda _: print("command", flush=True), 10)
print("listening", flush=True)
rclpy.spin(node)
"""
STARTS = {
    "run": [sys.executable, "-m", "sdop_ros", "run", "fleet.yaml", "--domain", "7"],
    "sim": ["ros2", "launch", "sdop_ros", "sim.launch.py", "scenario:=fleet.yaml"],
    "gazebo": ["ros2", "launch", "sdop_ros", "gazebo.launch.py", "scenario:=fleet.yaml"],
}


class Hosts:
    def __init__(self, folder, stack):
        self._folder, self._stack = folder, stack
        self._logs = 0
        station, robot = self._names = [f"sdop-{os.getpid()}-{host}" for host in ADDRESSES]
        for name in self._names:
            self._ip(f"netns add {name}")
            stack.callback(self._ip, f"netns delete {name}")
        self._ip(f"-n {station} link add eth0 type veth peer name eth0 netns {robot}")
        for name, address in zip(self._names, ADDRESSES.values(), strict=True):
            self._ip(f"-n {name} address add {address}/24 dev eth0")
            self._ip(f"-n {name} link set lo up")
            self._ip(f"-n {name} link set eth0 up")
            self._ip(f"-n {name} route add 224.0.0.0/4 dev eth0")

    def start(self, host, command, **variables):
        """Return a function that reads what the command has printed."""
        ours = (*isolation.ROUTES_OUT, "ROS_AUTOMATIC_DISCOVERY_RANGE")
        environment = {name: value for name, value in os.environ.items() if name not in ours}
        environment |= {"ROS_DOMAIN_ID": "7", "ROS_LOG_DIR": str(self._folder), **variables}
        name = self._names[list(ADDRESSES).index(host)]
        self._logs += 1
        log = self._folder / f"{self._logs}-{host}.txt"
        with log.open("w") as file:
            child = subprocess.Popen(
                ["ip", "netns", "exec", name, *command],
                cwd=self._folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
                start_new_session=True,
            )
        self._stack.callback(child.wait)
        self._stack.callback(os.killpg, child.pid, signal.SIGINT)
        return log.read_text

    @staticmethod
    def _ip(words):
        subprocess.run(["ip", *words.split()], check=True)


@pytest.fixture
def hosts(tmp_path):
    (tmp_path / "fleet.yaml").write_text(yaml.safe_dump(DRIVES_ON))
    with ExitStack() as stack:
        yield Hosts(tmp_path, stack)


def start_robot(hosts):
    # Real hosts share no memory.
    variables = {"ROS_STATIC_PEERS": ADDRESSES["station"], "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}
    heard = hosts.start("robot", [sys.executable, "-c", BASE], **variables)
    wait_until(lambda: "listening" in heard())
    return heard


def test_a_simulation_that_is_let_out_does_drive_the_robot(hosts):
    robot = start_robot(hosts)
    hosts.start("station", [*STARTS["run"], "--network"], ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
    assert wait_until(lambda: "command" in robot())


@pytest.mark.parametrize(
    "start",
    [
        pytest.param(STARTS["run"], id="run"),
        pytest.param(STARTS["sim"], id="sim", marks=needs_launch_testing),
        pytest.param([*STARTS["gazebo"], "headless:=true"], id="gazebo", marks=needs_gazebo),
    ],
)
def test_the_station_can_look_in_and_the_robot_hears_nothing(hosts, start):
    robot, peers = start_robot(hosts), {"ROS_STATIC_PEERS": ";".join(ADDRESSES.values())}
    hosts.start("station", start, **peers)
    onlookers = [
        hosts.start("station", [sys.executable, "-c", BASE], **variables)
        for variables in ({}, {**peers, "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"})
    ]
    wait_until(lambda: all(heard().count("command") > ENOUGH_COMMANDS for heard in onlookers))
    assert "command" not in robot()


@pytest.mark.skipif(not shutil.which("ddsperf"), reason="needs Cyclone DDS's ddsperf")
def test_on_cyclone_many_processes_find_each_other_and_the_robot_finds_none(hosts):
    def peers_of(log):
        return len(set(re.findall(r"participant (\S+): new\n", log())))

    asks_the_station = (
        "<Discovery><ParticipantIndex>auto</ParticipantIndex>"
        "<MaxAutoParticipantIndex>64</MaxAutoParticipantIndex><SPDPInterval>1s</SPDPInterval>"
        f"<Peers><Peer address='{ADDRESSES['station']}'/></Peers></Discovery>"
    )
    local = isolation.local_settings({"RMW_IMPLEMENTATION": isolation.CYCLONE_DDS})
    ddsperf, count = ["ddsperf", "-i", "7", "pong"], 20
    fleet = [hosts.start("station", ddsperf, **local) for _ in range(count)]
    wait_until(lambda: all(peers_of(log) == count - 1 for log in fleet))
    robot = hosts.start("robot", ddsperf, CYCLONEDDS_URI=asks_the_station)
    # The robot does find processes that are not confined, and they start later than the fleet.
    for found in (1, 2, 3):
        hosts.start("station", ddsperf, CYCLONEDDS_URI=asks_the_station)
        assert wait_until(lambda least=found: (n := peers_of(robot)) >= least and n) == found
