"""The true poses that a simulator gives the monitor: the fleet's at once, or each robot's."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from geometry_msgs.msg import PoseArray
from nav_msgs.msg import Odometry

from sdop_ros.agent.status import Status
from sdop_ros.geometry import norm
from sdop_ros.nodes.clocks import OwnClock
from sdop_ros.nodes.interface import conversions, qos, topics
from sdop_ros.nodes.process import FleetNode
from sdop_ros.nodes.station.true_track import TrueTrack

_TIMEOUT = 3.0  # s


class TruthTopics:
    def __init__(
        self, node: FleetNode, clock: OwnClock, on_fleet: Callable[[], None], *, lockstep: bool
    ) -> None:
        self.stamp: float | None = None
        """That of the newest message for the whole fleet."""
        self._scenario = node.scenario
        self._clock = clock
        self._on_fleet = on_fleet
        self._heard_at: dict[str, float] = {}
        self._tracks = {
            robot.name: TrueTrack(robot, 0.0 if lockstep else robot.config.safety.pose_timeout)
            for robot in node.scenario.robots
        }
        node.create_subscription(PoseArray, topics.TRUTH, self._on_poses, qos.best_effort())
        for name in self._tracks:
            topic, keep = topics.of_robot(name, topics.TRUE_ODOMETRY), partial(self._on_one, name)
            node.create_subscription(Odometry, topic, keep, qos.best_effort())

    def true_status(self, status: Status, stamp: float) -> Status | None:
        """A report of that `stamp` as the scoring should see it, or None without a true pose."""
        if self._clock.now() - self._heard_at.get(status.name, -math.inf) > _TIMEOUT:
            return None
        return self._tracks[status.name].true_status(status, stamp)

    def _on_poses(self, message: PoseArray) -> None:
        if len(message.poses) == len(self._tracks):
            self.stamp, now = conversions.seconds(message.header.stamp), self._clock.now()
            for name, pose in zip(self._tracks, message.poses, strict=True):
                self._add(name, now, self.stamp, pose)
            self._on_fleet()

    def _on_one(self, name: str, message: Odometry) -> None:
        stamp = conversions.seconds(message.header.stamp)
        self._add(name, self._clock.now(), stamp, message.pose.pose)

    def _add(self, name: str, now: float, stamp: float, message: Any) -> None:
        pose = conversions.from_pose(
            message.position, message.orientation, self._scenario.dimension
        )
        if math.isfinite(norm(pose.position) + pose.yaw):
            self._tracks[name].add(stamp, pose)
            self._heard_at[name] = now
