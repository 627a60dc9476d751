"""The one front end for scans: checked, placed in the fleet's frame and cleaned."""

from sdop_ros.laser.pose_track import PoseTrack
from sdop_ros.laser.scan import Scan, Sweep, place_scan
from sdop_ros.laser.scan_health import ScanHealth

__all__ = ["PoseTrack", "Scan", "ScanHealth", "Sweep", "place_scan"]
