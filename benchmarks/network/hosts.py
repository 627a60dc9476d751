"""Hosts on a bad network: namespaces joined by a bridge in one more, so that no packet can leave.

It needs root, iproute2 and nftables.
"""

import json
import os
import re
import subprocess
from collections.abc import Sequence
from pathlib import Path

from sdop_ros.bringup.isolation import ROUTES_OUT

OVER_UDP = {
    "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",
    # Shared memory would bypass the network.
    "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4",
}
_WIRED_ADDRESS = "192.0.2.254"


class Child(subprocess.Popen[bytes]):
    def __init__(self, command: Sequence[str], log: Path, cwd: Path, env: dict[str, str]) -> None:
        self.log = log
        with log.open("w") as file:
            super().__init__(command, cwd=cwd, env=env, stdout=file, stderr=file)


class Network:
    """Each host loses its share of the packets. With a `rate`, all share one queue, as on Wi-Fi."""

    def __init__(
        self, folder: Path, *, loss_percent: int, cwd: Path, rate: float | None = None
    ) -> None:
        self._folder = folder
        self._loss_percent = loss_percent
        self._cwd = cwd
        self._rate = rate
        self._hosts: list[str] = []
        self._children: list[Child] = []

    def add_host(self, host: str, *, wired: bool = False) -> str:
        """Return its port. The traffic of the one `wired` host is neither lost nor queued."""
        if not self._hosts:
            self._add_switch()
        self._add_namespace(host)
        number = len(self._hosts)
        port, address = f"port{number}", _WIRED_ADDRESS if wired else f"192.0.2.{number}"
        self._run(host, f"ip link add eth0 up type veth peer {port} netns {self._name('switch')}")
        self._run("switch", f"ip link set {port} master bridge0 up")
        self._run(host, "ip link set lo up")
        self._run(host, f"ip address add {address}/24 dev eth0")
        self._run(host, "ip route add 224.0.0.0/4 dev eth0")
        if not wired:
            self._add_faults(host, port)
        return port

    def set_plugged(self, port: str, plugged: bool) -> None:
        self._run("switch", f"ip link set {port} {'master bridge0' if plugged else 'nomaster'}")

    def packets_lost(self, host: str) -> int:
        (count,) = re.findall(r"packets (\d+)", self._run(host, "nft list ruleset"))
        return int(count)

    def queue_counts(self) -> tuple[int, int]:
        """The bytes that the shared queue has passed, and the packets that found it full."""
        (queue,) = json.loads(self._run("switch", "tc -json -statistics qdisc show dev air"))
        return queue["bytes"], queue["drops"]

    def start(self, host: str, command: Sequence[str]) -> Child:
        environment = {name: value for name, value in os.environ.items() if name not in ROUTES_OUT}
        environment |= {**OVER_UDP, "ROS_DOMAIN_ID": "1", "ROS_LOG_DIR": str(self._folder)}
        log = self._folder / f"{len(self._children)}-{host}.txt"
        self._children.append(Child([*self._inside(host), *command], log, self._cwd, environment))
        return self._children[-1]

    def close(self) -> None:
        for child in self._children:
            child.kill()
            child.wait()
        for host in self._hosts:
            subprocess.run(["ip", "netns", "delete", self._name(host)], check=True)

    def _add_switch(self) -> None:
        self._add_namespace("switch")
        self._run("switch", "ip link add name bridge0 up type bridge mcast_snooping 0")
        if self._rate is not None:
            self._run("switch", "ip link add name air up type ifb")
            limit = f"rate {self._rate:.0f}bit burst 15k latency 100ms"
            self._run("switch", f"tc qdisc add dev air root tbf {limit}")

    def _add_faults(self, host: str, port: str) -> None:
        self._run(host, "nft add table inet faults")
        self._run(host, "nft add chain inet faults lossy { type filter hook input priority 0; }")
        lose = f"numgen random mod 100 < {self._loss_percent} counter drop"
        by_air = f"iifname eth0 ip saddr != {_WIRED_ADDRESS}"
        self._run(host, f"nft add rule inet faults lossy {by_air} {lose}")
        if self._rate is not None:
            self._run("switch", f"tc qdisc add dev {port} ingress")
            add = f"tc filter add dev {port} ingress protocol ip"
            self._run("switch", f"{add} prio 1 u32 match ip dst {_WIRED_ADDRESS} flowid :1")
            queue = "action mirred egress redirect dev air"
            self._run("switch", f"{add} prio 2 u32 match u32 0 0 {queue}")

    def _add_namespace(self, host: str) -> None:
        subprocess.run(["ip", "netns", "add", self._name(host)], check=True)
        self._hosts.append(host)

    def _name(self, host: str) -> str:
        return f"sdop-{os.getpid()}-{host}"

    def _inside(self, host: str) -> list[str]:
        return ["ip", "netns", "exec", self._name(host)]

    def _run(self, host: str, command: str) -> str:
        return subprocess.check_output([*self._inside(host), *command.split()], text=True)
