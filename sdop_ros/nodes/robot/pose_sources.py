"""Each `pose_source`, turned into poses in the fleet's frame."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, TypeAlias

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.time import Time

from sdop_ros.errors import InputError
from sdop_ros.geometry import Pose, norm, vector
from sdop_ros.nodes.interface import qos
from sdop_ros.nodes.interface.conversions import from_pose, seconds
from sdop_ros.nodes.interface.subscriptions import subscribe_to_any_publisher
from sdop_ros.nodes.process import FleetNode
from sdop_ros.scenario import AgentConfig
from sdop_ros.sensing import PoseTrack

PoseListener: TypeAlias = Callable[[float, Pose], None]
"""Takes a message's stamp and the pose."""

_TF_POLL = 0.025  # s


class PoseSource(ABC):
    def __init__(self, node: FleetNode, config: AgentConfig, listener: PoseListener) -> None:
        self._node = node
        self._config = config
        self._listener = listener
        self.frame = config.frame
        """What this source calls the fleet's frame."""
        self.dropped = 0
        """How many messages were in another frame than the source's first."""
        self._frames: dict[type, str] = {}
        self._subscribe()

    @abstractmethod
    def _subscribe(self) -> None: ...

    def _listen(self, message_type: type, topic: str, callback: Callable[[Any], None]) -> None:
        self._node.create_subscription(message_type, topic, callback, qos.best_effort())

    def _read(self, message: Any) -> Pose | None:
        frame = message.header.frame_id
        if frame not in (self._frames.setdefault(type(message), frame), self._config.frame):
            self.dropped += 1
            return None
        pose = message.pose if isinstance(message, PoseStamped) else message.pose.pose
        return from_pose(pose.position, pose.orientation, self._config.dimension)


class _InFleetFrame(PoseSource):
    def _subscribe(self) -> None:
        ros = self._config.ros
        self._listen(
            PoseStamped if ros.pose_source == "pose" else Odometry, ros.pose_topic, self._on
        )

    def _on(self, message: Any) -> None:
        if (pose := self._read(message)) is not None:
            self.frame = message.header.frame_id
            self._listener(seconds(message.header.stamp), pose)


class _OdometryFromStart(PoseSource):
    def _subscribe(self) -> None:
        self._listen(Odometry, self._config.ros.pose_topic, self._on)

    def _on(self, message: Odometry) -> None:
        if (pose := self._read(message)) is not None:
            self._listener(seconds(message.header.stamp), self._config.start.compose(pose))


class _Amcl(PoseSource):
    """AMCL speaks only after the robot has moved, so odometry fills the gaps."""

    def _subscribe(self) -> None:
        if self._config.dimension != 2:
            raise InputError("ros.pose_source: amcl gives no height. Use pose or tf in 3-D.")
        self._odometry = PoseTrack()
        self._fix: tuple[float, Pose] | None = None
        self._fix_stamp: float | None = None
        self._odometry_origin: Pose | None = None
        ros = self._config.ros
        self._listen(Odometry, ros.odom_topic, self._on_odometry)
        subscribe_to_any_publisher(
            self._node, PoseWithCovarianceStamped, ros.pose_topic, self._on_fix
        )

    def _on_fix(self, message: PoseWithCovarianceStamped) -> None:
        stamp = seconds(message.header.stamp)
        if (not stamp or stamp != self._fix_stamp) and (pose := self._read(message)) is not None:
            self._fix, self._fix_stamp = (stamp, pose), stamp

    def _on_odometry(self, message: Odometry) -> None:
        if (odometry := self._read(message)) is None:
            return
        stamp = seconds(message.header.stamp)
        if math.isfinite(norm(odometry.position) + odometry.yaw):
            self._odometry.add(stamp, odometry)
            if self._fix is not None:
                (fix_stamp, fix), self._fix = self._fix, None
                x, y, yaw = self._odometry.at(vector([fix_stamp or stamp]))[0]
                self._odometry_origin = fix.compose(Pose(vector([x, y]), float(yaw)).inverse())
        if self._odometry_origin is not None:
            self._listener(stamp, self._odometry_origin.compose(odometry))


class _Tf(PoseSource):
    def _subscribe(self) -> None:
        try:
            import tf2_ros
        except ImportError:
            raise InputError(
                "ros.pose_source: tf needs tf2_ros. Install ros-$ROS_DISTRO-tf2-ros-py."
            ) from None
        self._buffer = tf2_ros.Buffer()
        self._tf_listener = tf2_ros.TransformListener(
            self._buffer, self._node, qos=qos.best_effort(100)
        )
        self._lookup_error = tf2_ros.TransformException
        self._stamp = 0.0
        self._polled_at = 0
        self._node.every(_TF_POLL, self._poll)

    def _poll(self) -> None:
        before, self._polled_at = self._polled_at, self._node.get_clock().now().nanoseconds
        if self._polled_at < before:
            # Or else tf2 would refuse every transform from after the clock's jump back.
            self._buffer.clear()
        try:
            found = self._buffer.lookup_transform(self.frame, self._config.ros.base_frame, Time())
        except self._lookup_error:
            return
        # A chain of static transforms has the stamp zero, and tells nothing of a moving robot.
        if (stamp := seconds(found.header.stamp)) != self._stamp:
            self._stamp, moved = stamp, found.transform
            self._listener(
                stamp, from_pose(moved.translation, moved.rotation, self._config.dimension)
            )


_SOURCES: dict[str, type[PoseSource]] = {
    "odom": _InFleetFrame,
    "pose": _InFleetFrame,
    "odom_from_start": _OdometryFromStart,
    "amcl": _Amcl,
    "tf": _Tf,
}


def open_pose_source(node: FleetNode, config: AgentConfig, listener: PoseListener) -> PoseSource:
    return _SOURCES[config.ros.pose_source](node, config, listener)
