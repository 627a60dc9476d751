"""The one front end for scans: checked, placed in the fleet's frame and cleaned."""

from sdop_ros.laser.pose_track import PoseTrack
from sdop_ros.laser.range_model import RangeModel
from sdop_ros.laser.scan import Mount, Scan, ScanFrontEnd, Sweep, place_scan
from sdop_ros.laser.scan_health import ScanHealth

__all__ = [
    "Mount",
    "PoseTrack",
    "RangeModel",
    "Scan",
    "ScanFrontEnd",
    "ScanHealth",
    "Sweep",
    "place_scan",
]
