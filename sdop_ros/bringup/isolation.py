"""Keeping a simulation away from real robots of the same name."""

import fcntl
import os
import random
import socket
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from sdop_ros.errors import InputError

# Higher domains use ports that Linux hands out to other programs. Real fleets favour low ones.
_PRIVATE_DOMAINS = range(40, 102)

# Each of these can lead discovery off the machine, whatever its range is set to.
ROUTES_OUT = (
    "CYCLONEDDS_URI",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "ROS2_EASY_MODE",
    "ROS_DISCOVERY_SERVER",
    "ROS_LOCALHOST_ONLY",
    "ROS_STATIC_PEERS",
)


def local_settings(environment: Mapping[str, str]) -> dict[str, str]:
    """The variables that keep ROS traffic on this machine, once `ROUTES_OUT` are unset."""
    if environment.get("ROS_DISTRO") == "humble":
        settings = {"ROS_LOCALHOST_ONLY": "1"}
    else:
        settings = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
    # Zenoh ignores those, and would join whichever router the user runs.
    if "zenoh" in environment.get("RMW_IMPLEMENTATION", ""):
        settings["RMW_IMPLEMENTATION"] = "rmw_fastrtps_cpp"
    return settings


def local_environment(environment: Mapping[str, str]) -> dict[str, str]:
    kept = {name: value for name, value in environment.items() if name not in ROUTES_OUT}
    return {**kept, **local_settings(environment)}


@contextmanager
def private_domain() -> Iterator[int]:
    """Reserve a ROS domain that is not the user's and that nothing on this machine is using."""
    for domain in random.sample(_PRIVATE_DOMAINS, len(_PRIVATE_DOMAINS)):
        if str(domain) == os.environ.get("ROS_DOMAIN_ID", "").strip():
            continue
        # The lock covers the moment before the first node takes the domain's ports.
        with (Path(tempfile.gettempdir()) / f"sdop-{os.getuid()}-{domain}.lock").open("a") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                _try_ports(domain)
            except OSError:
                continue
            yield domain
            return
    raise InputError("every private ROS domain is in use on this machine. Name one with --domain.")


def _try_ports(domain: int) -> None:
    """Raise OSError if a DDS participant holds one of the domain's discovery ports."""
    multicast = 7400 + 250 * domain
    for port in (multicast, *range(multicast + 10, multicast + 74, 2)):
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            probe.bind(("127.0.0.1", port))
