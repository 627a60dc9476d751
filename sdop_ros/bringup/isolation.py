"""Keeping a simulation away from real robots of the same name."""

import fcntl
import os
import random
import shlex
import socket
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from sdop_ros.errors import InputError
from sdop_ros.scenario import share_directory

# Higher domains use ports that Linux hands out to other programs. Real fleets favour low ones.
_PRIVATE_DOMAINS = range(40, 102)

# Each of these can lead discovery off the machine, whatever its range is set to.
ROUTES_OUT = (
    "CYCLONEDDS_URI",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "FASTDDS_ENVIRONMENT_FILE",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "ROS2_EASY_MODE",
    "ROS_DISCOVERY_SERVER",
    "ROS_LOCALHOST_ONLY",
    "ROS_STATIC_PEERS",
)

FAST_DDS, CYCLONE_DDS = "rmw_fastrtps_cpp", "rmw_cyclonedds_cpp"
_CONFINABLE = (FAST_DDS, "rmw_fastrtps_dynamic_cpp", CYCLONE_DDS)
_MIDDLEWARE_INDEX = Path("share", "ament_index", "resource_index", "rmw_typesupport")


def local_settings(environment: Mapping[str, str]) -> dict[str, str]:
    """The variables that bind ROS to the loopback interface, once `ROUTES_OUT` are unset.

    The discovery range LOCALHOST would not do: it listens on every interface, and answers any
    host that names this one as a static peer. SYSTEM_DEFAULT leaves our profile as it is.
    """
    middleware = _middleware(environment)
    settings = {"RMW_IMPLEMENTATION": middleware, "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT"}
    if middleware == CYCLONE_DDS:
        return settings | {"CYCLONEDDS_URI": f"file://{_profile('cyclonedds')}"}
    # Fast DDS 3 came with Kilted, and warns of this name. In doubt, the profile goes under both.
    if not "kilted" <= environment.get("ROS_DISTRO", "") < "rolling":
        settings["FASTRTPS_DEFAULT_PROFILES_FILE"] = _profile("fastdds")
    return settings | {
        "FASTDDS_DEFAULT_PROFILES_FILE": _profile("fastdds"),
        # Or else a profile in the working directory would replace ours.
        "SKIP_DEFAULT_XML_FILE": "1",
    }


def _middleware(environment: Mapping[str, str]) -> str:
    """The user's, if there is a profile for it. Zenoh, for one, would join the user's router."""
    if (chosen := environment.get("RMW_IMPLEMENTATION", "")) in _CONFINABLE:
        return chosen
    prefixes = list(filter(None, environment.get("AMENT_PREFIX_PATH", "").split(os.pathsep)))
    for name in _CONFINABLE:
        if any((prefix / _MIDDLEWARE_INDEX / name).exists() for prefix in prefixes):
            return name
    return FAST_DDS


def _profile(name: str) -> str:
    path = share_directory() / "config" / f"loopback_{name}.xml"
    # Fast DDS would carry on without it, on every interface.
    if not os.access(path, os.R_OK):
        raise InputError(
            f"cannot read {path}, which keeps a simulation on this machine: reinstall the package"
        )
    return str(path)


def how_to_look_in(theirs: Mapping[str, str], ours: Mapping[str, str]) -> str:
    """A command that joins a simulation with the environment `ours` from a shell with `theirs`."""
    unset = [word for name in theirs if name not in ours for word in ("-u", name)]
    changed = [
        f"{name}={shlex.quote(value)}"
        for name, value in ours.items()
        if theirs.get(name) != value or name == "ROS_DOMAIN_ID"
    ]
    words = [*(["env", *unset] if unset else []), *changed]
    return f"To look in: {' '.join(words)} ros2 topic list --no-daemon"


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
    for port in (multicast, *range(multicast + 10, multicast + 138, 2)):
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            probe.bind(("127.0.0.1", port))
