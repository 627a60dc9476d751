"""When each beam of a scan was taken, by the conventions of the scanner's driver."""

from collections import deque
from dataclasses import replace

from sdop_ros.laser import Scan
from sdop_ros.scenario import RosSettings

# Of a sweep. A stamp that is younger than this on arrival cannot be that of the sweep's start.
_NEARLY_WHOLE = 0.9
_RECENT_SCANS = 20


class ScanTiming:
    def __init__(self, ros: RosSettings) -> None:
        self.stamp = ros.scan_stamp
        """What the stamp is taken to give. `auto` is replaced at the first scan that takes time."""
        self._ros = ros
        self._ages: deque[float] = deque(maxlen=_RECENT_SCANS)

    def timed(self, now: float, scan: Scan) -> Scan:
        """Take a scan whose `time` is its stamp, and give it that of its first beam."""
        time, step, backward = scan.time, scan.time_increment, self._ros.scan_runs_backward
        sweep = step * (len(scan.ranges) - 1)
        if not sweep > 0.0:
            # It takes no time, or its driver itself says that the beams run backward.
            return scan
        if self._ros.scan_stamp == "auto":
            self._ages.append((now - time) / sweep)
            self.stamp = "start" if min(self._ages) > _NEARLY_WHOLE else "end"
        if self.stamp != "first_beam":
            # Whatever the setting, a sweep has ended by the time that it arrives.
            end = min(time + sweep, now) if self.stamp == "start" else time
            time = end if backward else end - sweep
        return replace(scan, time=time, time_increment=-step if backward else step)
