"""Counting the UDP packets that processes send to each other over the loopback interface."""

import os
import socket
import struct
import sys
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

_INSIDE = "SDOP_OWN_NETWORK"
_SET_UP = "ip link set lo up multicast on && ip route add 224.0.0.0/4 dev lo"
_ETHERNET, _IPV4 = 14, 0x0800
_HEADERS = struct.Struct("!2xH5xB10xHH")  # IP length and protocol, UDP ports
_SOL_PACKET, _PACKET_STATISTICS = 263, 6
_FIRST_DDS_PORT = 7400


def enter_own_network(module: str) -> None:
    """Run `module` again in a network namespace that holds nothing but a loopback interface."""
    if _INSIDE not in os.environ:
        shell = ["unshare", "--map-root-user", "--net", "sh", "-c", f'{_SET_UP} && exec "$@"', "sh"]
        command = [*shell, sys.executable, "-m", module, *sys.argv[1:]]
        os.execvpe(command[0], command, {**os.environ, _INSIDE: "1"})


class Tap:
    """IP bytes and packets by (sender, receiver, whether it is discovery), in ROS domain 0.

    Multicast goes to "all". Whatever any other process sends or is sent is left out.
    """

    def __init__(self, pids: Mapping[str, int]) -> None:
        self.bytes: Counter[tuple[str, str, bool]] = Counter()
        self.packets: Counter[tuple[str, str, bool]] = Counter()
        self._owners = {port: name for name, pid in pids.items() for port in _udp_ports(pid)}
        self._owners[_FIRST_DDS_PORT] = "all"
        self._socket = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, socket.htons(_IPV4))
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 26)
        self._socket.setblocking(False)

    def read(self) -> None:
        """Call it often enough that the kernel drops nothing."""
        with suppress(BlockingIOError):
            while True:
                frame = self._socket.recv(64)
                length, protocol, source, target = _HEADERS.unpack_from(frame, _ETHERNET)
                sender, receiver = self._owners.get(source), self._owners.get(target)
                if protocol == socket.IPPROTO_UDP and sender and receiver and sender != receiver:
                    # DDS gives discovery the even ports.
                    key = sender, receiver, target % 2 == 0
                    self.bytes[key] += length
                    self.packets[key] += 1

    def close(self) -> bool:
        """Whether every packet was counted."""
        self.read()
        _, missed = struct.unpack("II", self._socket.getsockopt(_SOL_PACKET, _PACKET_STATISTICS, 8))
        self._socket.close()
        return not missed


def _udp_ports(pid: int) -> list[int]:
    sockets = set()
    for descriptor in Path(f"/proc/{pid}/fd").iterdir():
        with suppress(FileNotFoundError):
            sockets.add(os.readlink(descriptor))
    rows = (line.split() for line in Path("/proc/net/udp").read_text().splitlines()[1:])
    return [int(row[1].partition(":")[2], 16) for row in rows if f"socket:[{row[9]}]" in sockets]
