"""A loaded scenario. `schema/` says what each setting means."""

import hashlib
import json
import math
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from sdop_ros.errors import InputError
from sdop_ros.geometry import ConvexSet, Pose
from sdop_ros.maps import OccupancyMap
from sdop_ros.motion import Base
from sdop_ros.network import Graph
from sdop_ros.protocols import ProtocolSettings
from sdop_ros.sensing import ScanSensing, Sensing


@dataclass(frozen=True, kw_only=True)
class RosSettings:
    pose_source: Literal["odom", "odom_from_start", "pose", "amcl", "tf"]
    pose_topic: str
    odom_topic: str
    base_frame: str
    scan_topic: str
    scan_runs_backward: bool
    cmd_vel_topic: str
    stamped: bool | None
    """None matches the base's subscription."""
    pose_accuracy: float | None = None
    scan_stamp: Literal["first_beam", "start", "end", "auto"] = "first_beam"
    share_cmd_vel: bool = False
    mount_from_tf: bool = False
    """Whether the scenario leaves it to tf to say where the scanner is."""
    fallback_topics: tuple[tuple[str, str], ...] = ()
    """Each topic that only the profile named, with the plain name that is accepted as well."""

    def names_of(self, topic: str) -> list[str]:
        """The names under which a pose or scan topic may be found, the profile's first.

        Where both are published, the plain name wins.
        """
        return [topic, *(plain for usual, plain in self.fallback_topics if usual == topic)]


@dataclass(frozen=True, kw_only=True)
class SafetySettings:
    clearance: float
    pose_timeout: float
    scan_timeout: float
    max_jump: float
    start_tolerance: float
    require_scan: bool
    start_yaw_tolerance: float | None = None


@dataclass(frozen=True, kw_only=True)
class ScannerModel:
    beams: int
    rate: float
    field_of_view: float
    range_min: float
    range_max: float
    noise: float
    noise_share: float
    noise_beyond: float
    dropout: float
    outliers: float


@dataclass(frozen=True, kw_only=True)
class Imperfections:
    lag: float
    pose_noise: float
    yaw_noise: float
    placement_error: float = 0.0
    placement_yaw_error: float = 0.0
    odometry_distance_error: float = 0.0
    odometry_turn_error: float = 0.0
    odometry_veer: float = 0.0
    localiser_error: float = 0.0
    localiser_yaw_error: float = 0.0
    turret_radius: float | None = None
    scan_takes_time: bool = False

    @property
    def has_odometry_errors(self) -> bool:
        """Whether dead reckoning from `start` gives anything but the true pose."""
        placement = self.placement_error or self.placement_yaw_error
        drift = self.odometry_distance_error or self.odometry_turn_error or self.odometry_veer
        return bool(placement or drift)

    @property
    def has_localiser(self) -> bool:
        return bool(self.localiser_error or self.localiser_yaw_error)


@dataclass(frozen=True, kw_only=True)
class AgentConfig:
    """One robot's slice of the scenario: all that its agent is told."""

    name: str
    start: Pose
    sensing: Sensing
    base: Base
    ros: RosSettings
    safety: SafetySettings
    protocol: ProtocolSettings
    tolerance: float
    frame: str
    seed: int
    loss: float
    delay: float
    fleet: Sequence[str]
    radii: Mapping[str, float]
    """Of the robots that have a body."""
    alignment: bool = True
    map: OccupancyMap | None = None
    """The building's map, unless it is the simulator's only."""
    look_first: bool = False
    radio_range: float = math.inf
    """Under a proximity graph, how far beacons reach."""
    dwell: float = 0.0
    """For how long a robot that has come into that range may stay unheard."""

    @property
    def dimension(self) -> int:
        return len(self.start.position)

    @property
    def needs_scan(self) -> bool:
        return isinstance(self.sensing, ScanSensing) or self.safety.require_scan

    def rng(self, purpose: str) -> np.random.Generator:
        """A stream of its own for each robot and purpose, so that no draw disturbs another."""
        return np.random.default_rng([self.seed, zlib.crc32(f"{self.name}/{purpose}".encode())])


@dataclass(frozen=True, kw_only=True)
class Robot:
    """A robot's configuration, and the truth about it that only simulators and scoring may read."""

    config: AgentConfig
    shape: ConvexSet | None
    region: ConvexSet | None
    """`shape` grown by the margin."""
    scanner: ScannerModel | None
    imperfections: Imperfections
    model: str | None = None
    """Its SDF model for Gazebo: an absolute path if the scenario names one that exists."""
    on_map: bool = False
    """Whether `shape` is the hull of some of the map's walls, so that nothing is placed for it."""

    @property
    def name(self) -> str:
        return self.config.name

    @property
    def solid(self) -> ConvexSet | None:
        """The shape, if it is an object that the robot must find by scanning."""
        return self.shape if isinstance(self.config.sensing, ScanSensing) else None


@dataclass(frozen=True, kw_only=True)
class Scenario:
    name: str
    duration: float
    tolerance: float
    seed: int
    frame: str
    protocol: ProtocolSettings
    graph: Graph
    obstacles: tuple[ConvexSet, ...]
    """The file's `obstacles`, and then the shapes of the regions that it marks as `solid`."""
    robots: tuple[Robot, ...]
    warnings: tuple[str, ...]
    """What the loader accepted, but perhaps not as the author meant it."""
    document: Mapping[str, Any]
    """The file's content with its defaults filled in."""
    source: bytes
    """A file that loads as this scenario, but with a polytope for a shape of the user's own.

    A relative path in it starts at the folder of the file that it was loaded from.
    """
    map: OccupancyMap | None = None

    @property
    def dimension(self) -> int:
        return self.robots[0].config.dimension

    @property
    def names(self) -> Sequence[str]:
        return self.graph.names

    @property
    def solids(self) -> tuple[ConvexSet, ...]:
        """Everything solid but the map's walls."""
        objects = (r.solid for r in self.robots if r.solid is not None and not r.on_map)
        return (*objects, *self.obstacles)

    @property
    def regions(self) -> tuple[ConvexSet, ...] | None:
        """Every robot's true region, or None if the file leaves one out."""
        known = tuple(robot.region for robot in self.robots if robot.region is not None)
        return known if len(known) == len(self.robots) else None

    @cached_property
    def digest(self) -> str:
        """Equal for two files that mean the same to the agents, however they are written."""
        robots = [
            {**entry, "region": None} if "near" in entry["sensing"] else entry
            for entry in self.document["robots"]
        ]
        # Paths differ from one machine to the next, so a map counts by its content.
        meaning = {**_without(self.document, "map", "map_known"), "name": None, "obstacles": None}
        meaning["robots"] = [_without(entry, "model") for entry in robots]
        if "defaults" in meaning:
            meaning["defaults"] = _without(self.document["defaults"], "model")
        if (known_map := self.robots[0].config.map) is not None:
            meaning["map"] = known_map.digest
        return hashlib.sha256(json.dumps(meaning, sort_keys=True).encode()).hexdigest()[:12]

    def robot(self, name: str) -> Robot:
        for robot in self.robots:
            if robot.name == name:
                return robot
        raise InputError(f"{self.name} has no robot {name!r}. It has: {', '.join(self.names)}.")

    def require_regions(self) -> None:
        """Refuse a scenario that no simulator can build a world from."""
        if missing := [robot.name for robot in self.robots if robot.region is None]:
            raise InputError(
                f"{self.name}: give a `region` for {', '.join(missing)}: a simulator needs each "
                "scanned object's true shape"
            )


def _without(entries: Mapping[str, Any], *keys: str) -> dict[str, Any]:
    return {key: value for key, value in entries.items() if key not in keys}
