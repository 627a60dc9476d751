"""Each `pose_source`, turned into poses in the fleet's frame."""

from sdop_ros.nodes.process import FleetNode
from sdop_ros.nodes.robot.pose_sources.localiser import Amcl, PoseOfEitherType
from sdop_ros.nodes.robot.pose_sources.odometry import OdometryFromStart, OdometryInFleetFrame
from sdop_ros.nodes.robot.pose_sources.source import PoseListener, PoseSource
from sdop_ros.nodes.robot.pose_sources.tf import Tf
from sdop_ros.scenario import AgentConfig

__all__ = ["OdometryFromStart", "PoseListener", "PoseSource", "open_pose_source"]

_SOURCES: dict[str, type[PoseSource]] = {
    "odom": OdometryInFleetFrame,
    "odom_from_start": OdometryFromStart,
    "pose": PoseOfEitherType,
    "amcl": Amcl,
    "tf": Tf,
}


def open_pose_source(node: FleetNode, config: AgentConfig, listener: PoseListener) -> PoseSource:
    return _SOURCES[config.ros.pose_source](node, config, listener)
