"""Frame alignment: robots that scan each other measure how their poses disagree."""

from sdop_ros.alignment.accuracy import PoseAccuracy
from sdop_ros.alignment.status import AlignmentStatus

__all__ = ["AlignmentStatus", "PoseAccuracy"]
