"""The names that differ between Gazebo's releases, and finding out which one is installed."""

import os
import re
import subprocess
from dataclasses import dataclass, replace
from pathlib import Path

from sdop_ros.errors import InputError

ROS_GZ_LAUNCH_FILE = Path("share", "ros_gz_sim", "launch", "gz_sim.launch.py")

_BUILT_FOR = re.compile(r"""["']gz_version["'],\s*default_value\s*=\s*["'](\d+)["']""")
_TIME_TO_ANSWER = 10.0  # s


@dataclass(frozen=True, kw_only=True)
class Release:
    name: str
    major: int
    command: tuple[str, str]
    vendor: str
    """What the names of its libraries, classes and messages begin with."""
    sensor_frame_tag: str

    def system(self, name: str) -> dict[str, str]:
        """The attributes of the <plugin> that loads a system, such as DiffDrive."""
        simulator = self.command[1]
        library = "-".join(re.findall("[A-Z][a-z]+", name)).lower()
        return {
            "filename": f"{self.vendor}-{simulator}-{library}-system",
            "name": f"{self.vendor}::{simulator}::systems::{name}",
        }

    def message(self, name: str) -> str:
        return f"{self.vendor}.msgs.{name}"


# Every Fortress knows the `ignition` names; only those since 2024 know the `gz` ones too.
FORTRESS = Release(
    name="fortress",
    major=6,
    command=("ign", "gazebo"),
    vendor="ignition",
    sensor_frame_tag="ignition_frame_id",
)
HARMONIC = Release(
    name="harmonic", major=8, command=("gz", "sim"), vendor="gz", sensor_frame_tag="gz_frame_id"
)
IONIC = replace(HARMONIC, name="ionic", major=9, sensor_frame_tag="frame_id")

RELEASES = {release.name: release for release in (FORTRESS, HARMONIC, IONIC)}


def installed_release() -> Release | None:
    """The Gazebo that ros_gz was built for or, without ros_gz, the newest on the PATH.

    ROS_DISTRO would not do: Humble is often paired with Harmonic, for one.
    """
    major = _major_of_ros_gz() or _major_on_path()
    return None if major is None else release_of(major)


def release_of(major: int) -> Release:
    """An unlisted version gets the names of the next listed one, or else of the newest."""
    if major < FORTRESS.major:
        raise InputError(f"Gazebo {major} is too old: Fortress ({FORTRESS.major}) is the first")
    known = next((release for release in RELEASES.values() if release.major >= major), IONIC)
    return replace(known, major=major)


def _major_of_ros_gz() -> int | None:
    for prefix in filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)):
        if (file := prefix / ROS_GZ_LAUNCH_FILE).is_file():
            found = _BUILT_FOR.search(file.read_text(encoding="utf-8"))
            return int(found[1]) if found else None
    return None


def _major_on_path() -> int | None:
    for command in (HARMONIC.command, FORTRESS.command):
        try:
            answer = subprocess.run(
                [*command, "--versions"], capture_output=True, timeout=_TIME_TO_ANSWER
            )
        except (OSError, subprocess.TimeoutExpired):
            continue
        if majors := re.findall(rb"^(\d+)\.\d+\.\d+", answer.stdout, re.MULTILINE):
            return max(map(int, majors))
    return None
