"""How a robot finds the point of its region to steer by."""

from sdop_ros.sensing.scan import Scan, Sweep, place_scan
from sdop_ros.sensing.scan_health import ScanHealth
from sdop_ros.sensing.scan_sensor import ScanSensor
from sdop_ros.sensing.sensor import Sensor
from sdop_ros.sensing.settings import AngleSensing, ExactSensing, ScanSensing, Sensing, make_sensor
from sdop_ros.sensing.track import PoseTrack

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
