"""The pose sources `amcl` and `pose`."""

import math

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.client import Client
from std_srvs.srv import Empty

from sdop_ros.alignment import PoseAccuracy
from sdop_ros.diagnosis import Diagnosis
from sdop_ros.errors import InputError
from sdop_ros.geometry import Pose, norm, vector
from sdop_ros.laser import PoseTrack
from sdop_ros.nodes.interface.conversions import from_covariance, seconds
from sdop_ros.nodes.interface.subscriptions import EitherType, subscribe_to_any_publisher
from sdop_ros.nodes.robot.pose_sources.source import PoseSource

OLD_FIX = (
    "the localiser's fix is older than the agent, and the robot may have moved a little since. "
    "It allows for that until the next fix."
)
NO_FIXES = "the localiser has given no fix for 2 m, so the pose rests on odometry alone"

# AMCL is silent for up to 0.25 m and 0.2 rad, which are two of these standard deviations.
_UNREPORTED_MOVE = PoseAccuracy(0.125, 0.1)
_FRESH_FIX_SERVICE = "request_nomotion_update"
_ASK_EVERY = 2.0  # s
_LONGEST_WITHOUT_FIX = 2.0  # m
_QUICK_FIXES = 3


class _Localiser(PoseSource):
    """A localiser speaks only after the robot has moved, so odometry fills the gaps."""

    def _subscribe(self) -> None:
        self._odometry = PoseTrack()
        self._fix: tuple[float, Pose, PoseAccuracy | None] | None = None
        self._fix_stamp: float | None = None
        self._odometry_origin: Pose | None = None
        self._odometry_at_fix = self._latest_odometry = Pose(vector([0.0, 0.0]))
        self._fix_is_old = False

    def diagnose(self) -> Diagnosis:
        since_fix = norm(self._latest_odometry.position - self._odometry_at_fix.position)
        silent = self._odometry_origin is not None and since_fix > _LONGEST_WITHOUT_FIX
        return Diagnosis((OLD_FIX,) * self._fix_is_old + (NO_FIXES,) * silent)

    def _on_fix(self, message: PoseWithCovarianceStamped) -> None:
        stamp = seconds(message.header.stamp)
        if (not stamp or stamp != self._fix_stamp) and (pose := self._read(message)) is not None:
            self._fix_stamp = stamp
            self._fix = stamp, pose, from_covariance(message.pose.covariance)

    def _on_odometry(self, message: Odometry) -> None:
        if (odometry := self._read(message)) is None:
            return
        stamp = seconds(message.header.stamp)
        if math.isfinite(norm(odometry.position) + odometry.yaw):
            self._odometry.add(stamp, odometry)
            self._latest_odometry = odometry
            if self._fix is not None:
                (fix_stamp, fix, accuracy), self._fix = self._fix, None
                self._pair(fix_stamp or stamp, fix, accuracy)
        if self._odometry_origin is not None:
            self._listener(stamp, self._odometry_origin.compose(odometry))

    def _pair(self, stamp: float, fix: Pose, accuracy: PoseAccuracy | None) -> None:
        """Tie a fix to the odometry of its own time, or to the oldest that there is."""
        track, is_first = self._odometry, self._odometry_origin is None
        self._fix_is_old = is_first and not (track.covers(stamp) or track.awaits(stamp))
        if self._fix_is_old:
            accuracy = PoseAccuracy(*map(math.hypot, accuracy or (0.0, 0.0), _UNREPORTED_MOVE))
        x, y, yaw = track.at(vector([stamp]))[0]
        self._odometry_at_fix = Pose(vector([x, y]), float(yaw))
        self._odometry_origin = fix.compose(self._odometry_at_fix.inverse())
        self.accuracy = accuracy


class Amcl(_Localiser):
    def _subscribe(self) -> None:
        if self._config.dimension != 2:
            raise InputError("ros.pose_source: amcl gives no height. Use pose or tf in 3-D.")
        super()._subscribe()
        self._fresh_fix: Client | None = None
        self._asked_at = -math.inf
        ros = self._config.ros
        # First, so that a fix that waits beside the odometry of its own moment is read before it.
        subscribe_to_any_publisher(
            self._node, PoseWithCovarianceStamped, ros.pose_topic, self._on_fix
        )
        self._listen_to_odometry(ros.odom_topic, self._on_odometry)

    def _on_odometry(self, message: Odometry) -> None:
        super()._on_odometry(message)
        if self._fix_is_old:
            self._ask_for_a_fix(seconds(message.header.stamp))

    def _ask_for_a_fix(self, stamp: float) -> None:
        if self._fresh_fix is None:
            # AMCL offers the service in the namespace of its pose topic.
            namespace, slash, _ = self._config.ros.pose_topic.rpartition("/")
            service = namespace + slash + _FRESH_FIX_SERVICE
            self._fresh_fix = self._node.create_client(Empty, service)
        if abs(stamp - self._asked_at) >= _ASK_EVERY and self._fresh_fix.service_is_ready():
            self._asked_at = stamp
            self._fresh_fix.call_async(Empty.Request())


class PoseOfEitherType(_Localiser):
    """A steady stream of poses is taken as it is, so that the robot stops if the stream does.

    Odometry carries forward only rare fixes with a covariance, such as slam_toolbox's.
    """

    def _subscribe(self) -> None:
        super()._subscribe()
        self._quick_fixes = 0
        self._hears_odometry = False
        callbacks = {PoseStamped: self._on_pose, PoseWithCovarianceStamped: self._on_fix}
        self._subscription = EitherType(self._node, self._config.ros.pose_topic, callbacks)
        self._node.every(EitherType.LOOK_EVERY, self._subscription.match_publisher)

    def _on_pose(self, message: PoseStamped) -> None:
        if (pose := self._read(message)) is not None:
            self.frame = message.header.frame_id
            self._listener(seconds(message.header.stamp), pose)

    def _on_fix(self, message: PoseWithCovarianceStamped) -> None:
        before = self._fix_stamp
        super()._on_fix(message)
        if self._fix is None:
            return
        stamp, pose, accuracy = self._fix
        self.frame = message.header.frame_id
        if self._quick_fixes < _QUICK_FIXES:
            quick = before is not None and stamp - before < self._config.safety.pose_timeout
            self._quick_fixes = self._quick_fixes + 1 if quick else 0
        if self._quick_fixes >= _QUICK_FIXES:
            self._fix, self._odometry_origin, self._fix_is_old = None, None, False
        if self._odometry_origin is None:
            self.accuracy = accuracy
            self._listener(stamp, pose)
        if not self._hears_odometry and self._config.dimension == 2:
            self._hears_odometry = True
            self._listen_to_odometry(self._config.ros.odom_topic, self._on_odometry)
