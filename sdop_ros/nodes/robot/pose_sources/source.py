"""What all pose sources share."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, TypeAlias

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry

from sdop_ros.alignment import PoseAccuracy
from sdop_ros.diagnosis import Diagnosis
from sdop_ros.geometry import Pose
from sdop_ros.nodes.interface.conversions import from_pose, tilt
from sdop_ros.nodes.interface.subscriptions import subscribe_to_odometry
from sdop_ros.nodes.process import FleetNode
from sdop_ros.scenario import AgentConfig

PoseListener: TypeAlias = Callable[[float, Pose], None]
"""Takes a message's stamp and the pose."""

TILTED = (
    "the pose is tilted out of the floor's plane: the source may be Y-up, where ROS is Z-up, or "
    "the robot has tipped"
)
# Twice a wheelchair ramp's slope for a base on wheels. A holonomic base may be a drone, and lean.
_MOST_TILT = {"diff_drive": 0.2, "holonomic": 0.7}  # rad


class PoseSource(ABC):
    def __init__(self, node: FleetNode, config: AgentConfig, listener: PoseListener) -> None:
        self._node = node
        self._config = config
        self._listener = listener
        self.frame = config.frame
        """What this source calls the fleet's frame."""
        self.dropped = 0
        """How many messages were in another frame than the source's first."""
        self.accuracy: PoseAccuracy | None = None
        """Of the latest pose, if the source states one that can be believed."""
        self._frames: dict[type, str] = {}
        self._tilted: dict[type, bool] = {}
        self._stays_level = config.dimension == 2 and not config.base.is_point
        self._subscribe()

    @property
    def problem(self) -> str | None:
        """Why it gives no poses, if it knows."""
        return TILTED if any(self._tilted.values()) else None

    def diagnose(self) -> Diagnosis:
        return Diagnosis()

    @abstractmethod
    def _subscribe(self) -> None: ...

    def _listen_to_odometry(self, topic: str, callback: Callable[[Odometry], None]) -> None:
        names = self._config.ros.names_of(topic)
        subscribe_to_odometry(self._node, names, callback)

    def _read(self, message: Any) -> Pose | None:
        frame = message.header.frame_id
        if frame not in (self._frames.setdefault(type(message), frame), self._config.frame):
            self.dropped += 1
            return None
        pose = message.pose if isinstance(message, PoseStamped) else message.pose.pose
        return self._if_level(type(message), pose.position, pose.orientation)

    def _if_level(self, message_type: type, position: Any, orientation: Any) -> Pose | None:
        tilted = self._stays_level and tilt(orientation) > _MOST_TILT[self._config.base.type]
        self._tilted[message_type] = tilted
        return None if tilted else from_pose(position, orientation, self._config.dimension)
