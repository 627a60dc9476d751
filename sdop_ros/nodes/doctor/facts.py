"""What was seen of a live system, and the form of a judgement on it."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from sdop_ros.nodes.interface.json_messages import GraphMessage, Report
from sdop_ros.scenario import RosSettings

ODOMETRY = "nav_msgs/msg/Odometry"
POSE = "geometry_msgs/msg/PoseStamped"
AMCL_POSE = "geometry_msgs/msg/PoseWithCovarianceStamped"
SCAN = "sensor_msgs/msg/LaserScan"


class Finding(NamedTuple):
    level: Literal["ok", "warning", "problem"]
    subject: str
    text: str


def pose_topics(ros: RosSettings) -> dict[str, tuple[str, ...]]:
    """The possible types of each topic that a pose source reads. The agent answers for `tf`."""
    by_source: dict[str, dict[str, tuple[str, ...]]] = {
        "odom": {ros.pose_topic: (ODOMETRY,)},
        "odom_from_start": {ros.pose_topic: (ODOMETRY,)},
        "pose": {ros.pose_topic: (POSE, AMCL_POSE)},
        "amcl": {ros.pose_topic: (AMCL_POSE,), ros.odom_topic: (ODOMETRY,)},
        "tf": {},
    }
    return by_source[ros.pose_source]


@dataclass(frozen=True)
class Endpoint:
    node: str
    type: str
    reliable: bool
    latched: bool

    @property
    def qos(self) -> str:
        return ("reliable" if self.reliable else "best-effort") + (", latched" * self.latched)


@dataclass
class Stream:
    """A topic's publishers, and the messages that came on it."""

    publishers: list[Endpoint] = field(default_factory=list)
    frame: str = ""
    arrivals: list[float] = field(default_factory=list)
    offsets: list[float] = field(default_factory=list)
    """Each message's stamp, less the listener's clock on its arrival."""
    point: tuple[float, float, float] | None = None
    """The latest position, on a topic of poses."""
    topic: str = ""
    """Its full name, which may be the plain one in place of the profile's."""

    def add(self, arrival: float, stamp: float, frame: str = "") -> None:
        self.arrivals.append(arrival)
        self.offsets.append(stamp - arrival)
        self.frame = frame

    @property
    def rate(self) -> float:
        span = self.arrivals[-1] - self.arrivals[0] if self.arrivals else 0.0
        return (len(self.arrivals) - 1) / span if span > 0.0 else 0.0

    @property
    def clock_offset(self) -> float:
        """How far the sender's clock is ahead, by the message that was least delayed."""
        return max(self.offsets)


@dataclass
class RobotFacts:
    poses: dict[str, Stream] = field(default_factory=dict)
    scan: Stream = field(default_factory=Stream)
    command_subscribers: list[Endpoint] = field(default_factory=list)
    command_publishers: list[Endpoint] = field(default_factory=list)
    command_topic: str = ""
    """Its full name, after the agent's remappings."""
    reports: Stream = field(default_factory=Stream)
    report: Report | None = None
    agents: int = 0
    watchdogs: int = 0
    tf_publishers: int = 0
    """On `tf` in the robot's namespace."""
    warnings: list[str] = field(default_factory=list)
    values: dict[str, str] = field(default_factory=dict)
    """From the agent's latest diagnostics, as are `warnings`."""


@dataclass
class FleetFacts:
    robots: dict[str, RobotFacts]
    graph: GraphMessage | None = None
    graph_managers: int = 0
    clocks: int = 0
    on_wall_time: bool = False
    """Whether the listener ignored `/clock`."""
    tf_publishers: int = 0
