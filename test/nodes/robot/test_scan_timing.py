"""Each driver's convention for a scan's stamp and order gives the beams their true times."""

import numpy as np
import pytest

from sdop_ros.laser import Scan
from sdop_ros.nodes.robot.scan_timing import ScanTiming
from sdop_ros.scenario import build_scenario
from support.fleets import ball, robots

START, END, ARRIVAL = 10.0, 10.125, 10.135
STEP = (END - START) / 100


@pytest.mark.parametrize(
    ("base", "ros", "stamp", "step", "first", "last"),
    [
        ("turtlebot3_burger", {}, END, STEP, END, START),
        ("turtlebot4", {}, START, STEP, END, START),
        ("turtlebot4", {}, END, STEP, END, START),
        ("jackal", {}, START, STEP, START, END),
        ("jackal", {"scan_runs_backward": True}, END, STEP, END, START),
        ("jackal", {"scan_runs_backward": True, "scan_stamp": "start"}, START, STEP, END, START),
        ("jackal", {"scan_stamp": "end"}, END, STEP, START, END),
        # A wrong setting cannot put a beam in the future.
        ("turtlebot4", {"scan_stamp": "start"}, END, STEP, ARRIVAL, ARRIVAL - 0.125),
        # The simulators' scans, whatever the settings.
        ("turtlebot4", {"scan_stamp": "start"}, END, -STEP, END, START),
        ("jackal", {"scan_stamp": "end"}, END, -STEP, END, START),
        ("turtlebot4", {"scan_stamp": "start"}, END, 0.0, END, END),
    ],
)
def test_the_times_of_the_first_and_last_beams(base, ros, stamp, step, first, last):
    fleet = {"defaults": {"base": base, "ros": ros}, "robots": robots(([0, 0], ball(2, 0, 1)))}
    timing = ScanTiming(build_scenario(fleet).robots[0].config.ros)
    geometry = {"angle_min": 0, "angle_increment": 0.06, "range_min": 0.1, "range_max": 9}
    sent = Scan(time=stamp, time_increment=step, ranges=np.ones(101), **geometry)
    scan = timing.timed(ARRIVAL, sent)
    assert (scan.time, scan.time + 100 * scan.time_increment) == pytest.approx((first, last))
