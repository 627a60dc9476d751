"""The pose source `tf`."""

from rclpy.time import Time

from sdop_ros.diagnosis import Diagnosis
from sdop_ros.errors import InputError
from sdop_ros.nodes.clocks import RESET
from sdop_ros.nodes.interface import qos
from sdop_ros.nodes.interface.conversions import seconds
from sdop_ros.nodes.interface.diagnostic_words import NO_TRANSFORM, POSE_FRAMES
from sdop_ros.nodes.robot.frames import own_frames
from sdop_ros.nodes.robot.pose_sources.source import PoseSource

_POLL = 0.025  # s


class Tf(PoseSource):
    @property
    def problem(self) -> str | None:
        return super().problem or self._error

    def diagnose(self) -> Diagnosis:
        found = {POSE_FRAMES: f"{self.frame} to {self._base_frame}"} if self._base_frame else {}
        return Diagnosis(values=found)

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
        self._error: str | None = None
        self._error_wording = ""
        self._base_frame: str | None = None
        self._stamp = 0.0
        self._polled_at = 0
        self._node.every(_POLL, self._poll)

    def _poll(self) -> None:
        before, self._polled_at = self._polled_at, self._node.get_clock().now().nanoseconds
        if self._polled_at < before - RESET * 1e9:
            # Or else tf2 would refuse every transform from after the clock's jump back.
            self._buffer.clear()
        base_frame = self._find_base_frame()
        try:
            found = self._buffer.lookup_transform(self.frame, base_frame, Time())
        except self._lookup_error as error:
            self._note(str(error).strip())
            return
        self._base_frame, self._error, self._error_wording = base_frame, None, ""
        # A chain of static transforms has the stamp zero, and tells nothing of a moving robot.
        if (stamp := seconds(found.header.stamp)) != self._stamp:
            self._stamp, moved = stamp, found.transform
            if (pose := self._if_level(type(found), moved.translation, moved.rotation)) is not None:
                self._listener(stamp, pose)

    def _find_base_frame(self) -> str:
        """Once tf has the prefixed frame, the plain one could only be another robot's."""
        prefixed, plain = own_frames(self._config.name, self._config.ros.base_frame)
        if (
            self._base_frame == prefixed
            or f"Frame {prefixed} " in self._buffer.all_frames_as_string()
        ):
            return prefixed
        return plain

    def _note(self, error: str) -> None:
        """tf2's errors quote times, and a reason that changed with each would flood the log."""
        wording = "".join(letter for letter in error if not letter.isdigit())
        if wording != self._error_wording:
            self._error, self._error_wording = f"{NO_TRANSFORM}: {error}", wording
