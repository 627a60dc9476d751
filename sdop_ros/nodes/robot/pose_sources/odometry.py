"""The pose sources `odom` and `odom_from_start`. Bases' covariances mean little, and are unused."""

from nav_msgs.msg import Odometry

from sdop_ros.diagnosis import Diagnosis
from sdop_ros.nodes.interface.conversions import seconds
from sdop_ros.nodes.robot.pose_sources.source import PoseSource
from sdop_ros.nodes.robot.pose_sources.start_reading import StartReading


class OdometryInFleetFrame(PoseSource):
    def _subscribe(self) -> None:
        self._listen_to_odometry(self._config.ros.pose_topic, self._on_odometry)

    def _on_odometry(self, message: Odometry) -> None:
        if (pose := self._read(message)) is not None:
            self.frame = message.header.frame_id
            self._listener(seconds(message.header.stamp), pose)


class OdometryFromStart(PoseSource):
    start_reading: StartReading | None = None
    """None where the odometry is known to read zero at `start`, as a simulator's does."""

    @property
    def problem(self) -> str | None:
        return super().problem or (self.start_reading.problem if self.start_reading else None)

    def diagnose(self) -> Diagnosis:
        return self.start_reading.diagnose() if self.start_reading else Diagnosis()

    def _subscribe(self) -> None:
        self._listen_to_odometry(self._config.ros.pose_topic, self._on_odometry)

    def _on_odometry(self, message: Odometry) -> None:
        moved = self._read(message)
        if moved is not None and self.start_reading is not None:
            moved = self.start_reading.since_start(moved)
        if moved is not None:
            self._listener(seconds(message.header.stamp), self._config.start.compose(moved))
