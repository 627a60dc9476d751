"""How a robot finds the point of its region to steer by."""

from sdop_ros.laser.pose_track import PoseTrack
from sdop_ros.laser.scan import Scan, Sweep, place_scan
from sdop_ros.laser.scan_health import ScanHealth
from sdop_ros.sensing.scan_sensor import ScanSensor
from sdop_ros.sensing.sensor import Sensor
from sdop_ros.sensing.settings import AngleSensing, ExactSensing, ScanSensing, Sensing, make_sensor

__all__ = [
    "AngleSensing",
    "ExactSensing",
    "PoseTrack",
    "Scan",
    "ScanHealth",
    "ScanSensing",
    "ScanSensor",
    "Sensing",
    "Sensor",
    "Sweep",
    "make_sensor",
    "place_scan",
]
