"""What every user of a scan is given."""

import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.worlds.scan_rig import LDS_01, NO_MOUNT, ROOM, placed
from sdop_ros.geometry import Ball, Pose
from sdop_ros.laser import Mount, PoseTrack, ScanFrontEnd
from sdop_ros.laser.cleaning import CleanScan
from sdop_ros.sim.scanner import Scanner

HERE = Pose(np.zeros(2))


def scan_of(solids, model=LDS_01, **options):
    return Scanner(model, NO_MOUNT, np.random.default_rng(0), **options).scan(0.0, HERE, solids)


@pytest.mark.parametrize("share", [0.005, 0.035])
def test_the_noise_comes_from_the_scans(share):
    sweep = placed(scan_of(ROOM, replace(LDS_01, noise_share=share, range_max=8.0)), HERE)
    assert sweep.range_model.noise_share == pytest.approx(share, rel=0.25)


def test_the_blind_range_and_the_reach_follow_the_scanner():
    short = placed(scan_of(ROOM, replace(LDS_01, range_min=0.45, range_max=2.0)), HERE).range_model
    assert (short.blind_range, short.reach) == pytest.approx((0.5, 1.8))


def test_a_mast_is_no_obstacle_and_its_shadow_is_not_seen_to_be_empty():
    front_end = ScanFrontEnd(Mount(), body_radius=0.22)
    sweep = placed(scan_of([Ball([0.16, 0], 0.015)]), HERE, front_end=front_end)
    assert front_end.own_returns > 8
    assert not (np.hypot(*sweep.points().T) < 0.3).any()
    scan = CleanScan(HERE.position, sweep.points(), sweep.directions[np.isnan(sweep.ranges)])
    assert scan.sees_past(np.array([[1.0, 0.0], [0.0, 1.0]])).tolist() == [False, True]


def test_an_upside_down_scanner_is_placed_by_its_mount_or_by_tf():
    scan = scan_of([Ball([0, 1], 0.2)], replace(LDS_01, outliers=0.0), upside_down=True)
    flipped = Mount(upside_down=True)
    for sweep in (
        placed(scan, HERE, front_end=ScanFrontEnd(flipped)),
        placed(replace(scan, mount=flipped), HERE),
    ):
        x, y = sweep.points().mean(axis=0)
        assert math.atan2(y, x) == pytest.approx(math.pi / 2, abs=0.02)


def test_poses_that_come_in_a_burst_are_not_carried_on_at_a_wild_speed():
    track = PoseTrack()
    for time, x in [(0.0, 0.0), (0.1496, 0.01), (0.1498, 0.02), (0.15, 0.03)]:
        track.add(time, Pose(np.array([x, 0.0])))
    assert track.at(np.array([0.25]))[0] == pytest.approx([0.05, 0.0, 0.0])
