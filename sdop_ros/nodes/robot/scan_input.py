"""From a physical robot's LaserScan to a `Scan` that says when and from where it was taken."""

import math
from dataclasses import replace

from sensor_msgs.msg import LaserScan

from sdop_ros.diagnosis import Diagnosis
from sdop_ros.laser import Mount, Scan
from sdop_ros.nodes.clocks import StampAge
from sdop_ros.nodes.interface import conversions
from sdop_ros.nodes.interface.diagnostic_words import NO_SCAN, SCANNER_MOUNT
from sdop_ros.nodes.robot.robot_node import RobotNode
from sdop_ros.nodes.robot.scan_timing import ScanTiming
from sdop_ros.nodes.robot.scanner_mount import ScannerMount

# The most that a healthy scanner's stamps lag behind. They can be a whole sweep old.
_SCAN_LAG = 0.5  # s


class ScanInput:
    """A simulator's scans are taken at their word, and its scanner is where the scenario says."""

    def __init__(self, node: RobotNode) -> None:
        config, ros, simulated = node.config, node.config.ros, node.simulated
        self._config = config
        self._age = StampAge(_SCAN_LAG)
        self._timing = None if simulated else ScanTiming(ros)
        asks_tf = ros.mount_from_tf and not simulated and config.dimension == 2
        self._mounts = ScannerMount(node, config) if asks_tf else None
        may_scan = node.scenario.robot(config.name).scanner is not None or not simulated
        drives_blind = config.base.has_body and config.dimension == 2 and not config.needs_scan
        warning = NO_SCAN.format(node.resolve_topic_name(ros.scan_topic))
        self._without_scans = Diagnosis((warning,) if may_scan and drives_blind else ())
        self._stamp = math.nan
        self._latest: Scan | None = None

    def read(self, message: LaserScan, now: float, ros_time: float) -> Scan:
        stamp = conversions.seconds(message.header.stamp)
        if stamp and stamp == self._stamp and self._latest is not None:
            # A repeated stamp must give exactly the same time, which marks a frozen scanner.
            return conversions.from_laser_scan(message, self._latest.time)
        scan = conversions.from_laser_scan(message, now - self._age(stamp, ros_time, now))
        if self._timing is not None:
            scan = self._timing.timed(now, scan)
        if self._mounts is not None:
            scan = replace(scan, mount=self._mounts.of(message.header.frame_id))
        self._stamp, self._latest = stamp, scan
        return scan

    def diagnose(self) -> Diagnosis:
        if self._latest is None:
            return self._without_scans
        if self._timing is None:
            return Diagnosis()
        base, from_tf = self._config.base, self._latest.mount
        x, y, yaw, upside_down = from_tf or Mount(*base.mount, base.scanner_upside_down)
        source = "tf" if from_tf else "the profile" if self._mounts else "the scenario"
        mount = f"x {x:.3f}, y {y:.3f}, yaw {yaw:.2f}{', upside down' * upside_down}, from {source}"
        return Diagnosis(values={SCANNER_MOUNT: mount, "scan stamp": self._timing.stamp})
