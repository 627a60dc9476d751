import math

import pytest

from benchmarks.scan_rig import Rig
from sdop_ros.geometry import Ball, Pose, vector

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

AREA = Ball([0.0, 0.0], 0.6)
HERE = Pose(vector([-1.5, 0.0]), 0.7)
ROUND = Ball([0.0, 0.0], 0.3)


def test_the_search_area_moves_the_region_only_until_the_object_is_found():
    rig = Rig(AREA, margin=0.1)
    rig.sensor.move_search_area(vector([0.2, 0.0]))
    assert rig.sensor.project(HERE.position, 0) == pytest.approx([-0.5, 0.0])
    rig.look(4, HERE, [ROUND])
    rig.sensor.move_search_area(vector([0.0, 0.2]))
    rig.look(1, HERE, [ROUND])
    assert rig.sensor.project(HERE.position, 0) == pytest.approx([-0.4, 0.0], abs=0.015)


def test_the_gain_is_the_latest_scans_share_of_the_memory():
    rig = Rig(AREA)
    rig.look(1, HERE, [])
    assert rig.sensor.gain == 1
    rig = Rig(AREA)
    rig.look(2, HERE, [ROUND])
    assert rig.sensor.gain == pytest.approx(1 / 10, rel=0.3)
    rig.look(1, Pose(vector([-9.0, 0.0])), [ROUND])
    assert rig.sensor.gain == 0


def test_the_angle_uncertainty_includes_the_stated_pose_uncertainty():
    rig = Rig(AREA)
    rig.look(4, HERE, [ROUND])
    rig.sensor.pose_uncertainty = (0.06, 0.03)
    expected = math.hypot(0.06 / 1.2, 0.03)
    assert rig.sensor.angle_uncertainty(HERE.position) == pytest.approx(expected, rel=0.05)
