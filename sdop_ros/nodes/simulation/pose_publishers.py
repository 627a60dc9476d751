"""A simulated robot's pose, in the messages that each `pose_source` has on a real robot."""

from abc import ABC, abstractmethod

import numpy as np
from geometry_msgs.msg import Pose as PoseMessage
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, TransformStamped
from nav_msgs.msg import Odometry
from rclpy.duration import Duration
from rclpy.node import Node

from sdop_ros.geometry import Pose
from sdop_ros.nodes.interface import conversions, qos, topics
from sdop_ros.scenario import Robot, RosSettings
from sdop_ros.sim.body import Body

_ACKNOWLEDGEMENT_PATIENCE = Duration(seconds=0.1)


class PosePublisher(ABC):
    def __init__(
        self, node: Node, robot: Robot, ros: RosSettings, body: Body, *, lockstep: bool
    ) -> None:
        self._robot = robot
        self._ros = ros
        self._body = body
        self._lockstep = lockstep
        self._odometry_frame = f"{robot.name}/odom"
        self._advertise(node)

    @abstractmethod
    def _advertise(self, node: Node) -> None: ...

    @abstractmethod
    def measure(self, time: float) -> None:
        """Fill in this tick's messages. It draws the noise, so call it once a tick."""

    @abstractmethod
    def publish(self) -> None:
        """Send this tick's messages, or repeat them."""

    def _topic(self, name: str) -> str:
        return topics.of_robot(self._robot.name, name)

    def _from_start(self, pose: Pose) -> Pose:
        return self._robot.config.start.inverse().compose(pose)

    def _wheel_reading(self, measured: Pose) -> Pose:
        """Odometry from zero with the noise of `measured`, which then cancels in each fix."""
        localiser = self._body.localiser
        if localiser is None:
            return self._from_start(measured)
        noise = localiser.pose.inverse().compose(measured)
        return self._from_start(self._body.odometry_pose.compose(noise))


class _Odometry(PosePublisher):
    def _advertise(self, node: Node) -> None:
        self._odometry = Odometry(child_frame_id=f"{self._robot.name}/base_link")
        ros = self._ros
        topic = self._topic(ros.odom_topic if ros.pose_source == "amcl" else ros.pose_topic)
        self._odometries = node.create_publisher(Odometry, topic, qos.RELIABLE)

    def measure(self, time: float) -> None:
        self._set_odometry(time, self._robot.config.frame, self._body.measured_pose())

    def publish(self) -> None:
        self._odometries.publish(self._odometry)

    def _set_odometry(self, time: float, frame: str, pose: Pose) -> None:
        self._odometry.header = conversions.to_header(time, frame)
        conversions.set_pose(self._odometry.pose.pose, pose)
        conversions.set_twist(self._odometry.twist.twist, self._body.velocity)


class _OdometryFromStart(_Odometry):
    def measure(self, time: float) -> None:
        self._set_odometry(time, self._odometry_frame, self._from_start(self._body.measured_pose()))


class _Amcl(_Odometry):
    """Without a simulated localiser, the only fix is the initial pose: the robot's `start`."""

    def _advertise(self, node: Node) -> None:
        super()._advertise(node)
        faults = self._robot.imperfections
        error, yaw_error = faults.placement_error, faults.placement_yaw_error
        if faults.has_localiser:
            error, yaw_error = faults.localiser_error, faults.localiser_yaw_error
        self._fix = PoseWithCovarianceStamped()
        self._fix.pose.covariance = np.diag([error, error, 0.0, 0.0, 0.0, yaw_error]).ravel() ** 2
        topic = self._topic(self._ros.pose_topic)
        self._fixes = node.create_publisher(PoseWithCovarianceStamped, topic, qos.LATCHED)
        self._fixes_sent = 0
        self._fix_is_under_way = False

    def measure(self, time: float) -> None:
        measured, localiser = self._body.measured_pose(), self._body.localiser
        self._set_odometry(time, self._odometry_frame, self._wheel_reading(measured))
        if (fixes := localiser.fixes if localiser else 1) > self._fixes_sent:
            self._fixes_sent, self._fix_is_under_way = fixes, True
            self._fix.header = conversions.to_header(time, self._robot.config.frame)
            conversions.set_pose(self._fix.pose.pose, measured)
            self._fixes.publish(self._fix)

    def publish(self) -> None:
        """In lockstep the odometry starts the agent's tick, so the fix must have come before it."""
        if self._lockstep and self._fix_is_under_way:
            if not self._fixes.wait_for_all_acked(_ACKNOWLEDGEMENT_PATIENCE):
                return
            self._fix_is_under_way = False
        super().publish()


class _PoseStamped(PosePublisher):
    def _advertise(self, node: Node) -> None:
        self._pose = PoseStamped()
        topic = self._topic(self._ros.pose_topic)
        self._poses = node.create_publisher(PoseStamped, topic, qos.RELIABLE)

    def measure(self, time: float) -> None:
        self._pose.header = conversions.to_header(time, self._robot.config.frame)
        conversions.set_pose(self._pose.pose, self._body.measured_pose())

    def publish(self) -> None:
        self._poses.publish(self._pose)


class _Tf(PosePublisher):
    """The chain of REP 105: the localiser's jumps lie between the fleet's frame and `odom`."""

    def _advertise(self, node: Node) -> None:
        from tf2_msgs.msg import TFMessage  # type: ignore[import-not-found, unused-ignore]

        self._chain = TFMessage()
        self._chains = node.create_publisher(TFMessage, topics.TF, qos.RELIABLE)

    def measure(self, time: float) -> None:
        measured = self._body.measured_pose()
        reading = self._wheel_reading(measured)
        origin = measured.compose(reading.inverse())
        self._chain.transforms = [
            _transform(time, self._robot.config.frame, self._odometry_frame, origin),
            _transform(time, self._odometry_frame, self._ros.base_frame, reading),
        ]

    def publish(self) -> None:
        self._chains.publish(self._chain)


def _transform(time: float, parent: str, child: str, pose: Pose) -> TransformStamped:
    message = TransformStamped(header=conversions.to_header(time, parent), child_frame_id=child)
    conversions.set_xyz(message.transform.translation, pose.position)
    conversions.set_pose(turned := PoseMessage(), pose)
    message.transform.rotation = turned.orientation
    return message


_PUBLISHERS: dict[str, type[PosePublisher]] = {
    "odom": _Odometry,
    "odom_from_start": _OdometryFromStart,
    "amcl": _Amcl,
    "pose": _PoseStamped,
    "tf": _Tf,
}


def open_pose_publisher(
    node: Node, robot: Robot, ros: RosSettings, body: Body, *, lockstep: bool
) -> PosePublisher:
    return _PUBLISHERS[ros.pose_source](node, robot, ros, body, lockstep=lockstep)
