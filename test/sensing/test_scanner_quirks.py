import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.worlds.scan_rig import LDS_01, NO_MOUNT, ROOM, placed
from sdop_ros.geometry import Ball, Box, Pose, vector
from sdop_ros.laser import scan_health as problems
from sdop_ros.sensing import PoseTrack, Scan, ScanHealth, ScanSensor, place_scan
from sdop_ros.sim.scanner import Scanner

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

BOX = Box([0, 0], [0.6, 0.5], 0.5)
AREA = Ball([0, 0], 0.7)
HERE = Pose(vector([-1.4, 0.2]), 0.3)


def scan_of(rng, *, pose=HERE, first=0.0, span=math.tau, beams=360, nothing=0.0, **fields):
    increment = span / beams
    angles = pose.yaw + first + increment * np.arange(beams)
    ranges = BOX.cast_rays(pose.position, np.column_stack([np.cos(angles), np.sin(angles)]))
    returned = np.isfinite(ranges) & (rng.random(beams) > 0.1)
    ranges = np.where(
        returned, ranges + rng.normal(0, 0.015, beams), rng.choice(np.ravel(nothing), beams)
    )
    fields = {"time": 0.0, "range_min": 0.12, "range_max": 3.5, **fields}
    return Scan(ranges=ranges, angle_min=first, angle_increment=increment, **fields)


def miss(sensor):
    return math.dist(sensor.project(HERE.position, 0), BOX.project(HERE.position))


SCANNERS = {
    "LDS-01": lambda rng: {},
    "LDS-02": lambda rng: {
        "beams": rng.integers(200, 260),
        "first": rng.uniform(0, 0.05),
        "span": rng.uniform(6.2, 6.28),
        "nothing": [0.0, math.nan],
        "range_min": 0.0,
        "range_max": 100.0,
    },
    "RPLIDAR": lambda rng: {"first": -math.pi, "beams": 1147, "nothing": math.inf, "range_max": 12},
    "Hokuyo": lambda rng: {
        "first": -2.1,
        "span": 4.2,
        "beams": 683,
        "nothing": [math.nan, 0.007, 0.016],
        "range_min": 0.02,
    },
    "upside down": lambda rng: {"first": math.pi, "span": -math.tau},
    "too close": lambda rng: {"nothing": [math.inf, math.inf, -math.inf]},
    "range_max for nothing": lambda rng: {"nothing": [3.5, 4.5]},
    "ends that overlap": lambda rng: {"first": -0.5, "span": 6.4},
}


@pytest.mark.parametrize("mount", [NO_MOUNT, (-0.04, 0.1, math.pi / 2)], ids=["plain", "turned"])
@pytest.mark.parametrize("quirks", SCANNERS.values(), ids=SCANNERS)
def test_every_scanner_finds_the_object(quirks, mount):
    sensor, health, rng = ScanSensor(AREA, 0), ScanHealth(), np.random.default_rng(1)
    pose = HERE.compose(Pose(vector(mount[:2]), mount[2]))
    for index in range(25):
        scan = scan_of(rng, pose=pose, time=index / 5, **quirks(rng))
        health.check(scan, HERE)
        assert health.problem is None
        sensor.observe(placed(scan, HERE, mount), ())
    assert miss(sensor) < 0.02


def test_an_object_behind_a_part_circle_scanner_is_remembered():
    sensor, rng = ScanSensor(AREA, 0), np.random.default_rng(1)
    for index in range(60):
        pose = Pose(HERE.position, 0.3 if index < 25 else 3.0)
        sensor.observe(placed(scan_of(rng, pose=pose, first=-1, span=2, time=index / 5), pose), ())
    assert miss(sensor) < 0.02
    assert not sensor.diagnose().warnings


@pytest.mark.parametrize("sweep_time", [0.0, 0.2])
def test_each_beam_is_placed_by_the_pose_at_its_own_time(sweep_time):
    def pose_at(time):
        return Pose(HERE.position + vector([0.05, -0.05]) * time, 2.0 * time)

    sensor, track, angles = ScanSensor(AREA, 0), PoseTrack(), np.radians(np.arange(0, 360, 2))
    for start in np.arange(0, 3, 0.2):
        for time in start + np.linspace(0, 0.2, 5):
            track.add(time, pose_at(time))
        poses = [pose_at(start + sweep_time * angle / math.tau) for angle in angles]
        ranges = [
            BOX.cast_ray(position, vector([math.cos(yaw + angle), math.sin(yaw + angle)]))
            for (position, yaw), angle in zip(poses, angles, strict=True)
        ]
        scan = Scan(
            time=start,
            ranges=vector(ranges),
            angle_min=0,
            angle_increment=angles[1],
            range_min=0.1,
            range_max=9,
            time_increment=sweep_time / len(angles),
        )
        sensor.observe(place_scan(scan, track, NO_MOUNT), ())
    assert miss(sensor) < 0.02


@pytest.mark.parametrize("seed", range(6))
def test_garbage_never_breaks_the_projection(seed):
    rng = np.random.default_rng(seed)
    sensor = ScanSensor(Ball([0, 0], rng.choice([0.05, 0.7, 5.0])), 0.1)
    for index in range(25):
        beams, level = rng.choice([1, 2, 3, 5, 40, 360]), rng.uniform(0, 2)
        pose = Pose(rng.normal(0, 1, 2) * rng.integers(2), 0)
        ranges = level + rng.choice([0, 0.01, 1]) * rng.normal(size=beams)
        ranges[rng.random(beams) < rng.choice([0, 0.5])] = rng.choice([np.nan, np.inf, -np.inf])
        scan = replace(
            scan_of(rng), ranges=ranges, angle_increment=rng.choice([0, 1e-3, 0.017, -0.15, 2.0])
        )
        for repeat in range(6):
            sensor.observe(placed(replace(scan, time=index + repeat / 6), pose), ())
        assert np.isfinite(sensor.project(vector([1, 2]), 0)).all()
        assert "nan" not in str(sensor.diagnose())


@pytest.mark.parametrize(
    ("changes", "problem", "blind"),
    [
        ({"ranges": np.zeros(0)}, problems.NO_BEAMS, True),
        *(
            ({"ranges": np.full(9, v)}, problems.NO_RETURNS, False)
            for v in (0, 0.01, np.inf, np.nan)
        ),
        ({"ranges": np.zeros(9), "range_min": 0.0}, problems.NO_RETURNS, False),
        *(({"ranges": np.full(9, v)}, problems.ALL_MINIMUM, True) for v in (0.12, 0.125, -np.inf)),
        ({"ranges": np.full(9, np.float32(0.12), dtype=float)}, problems.ALL_MINIMUM, True),
        ({"angle_increment": 0.0}, problems.MALFORMED, True),
        ({"angle_min": math.nan}, problems.MALFORMED, True),
        ({"range_max": 0.0}, problems.MALFORMED, True),
    ],
)
def test_a_bad_scan_is_named_until_a_good_one_comes(changes, problem, blind):
    health, rng = ScanHealth(), np.random.default_rng(0)
    scan = replace(scan_of(rng), **changes)
    for step in range(10):
        health.check(replace(scan, time=step), Pose(vector([step, 0])))
    assert (health.problem, health.blind) == (problem, blind)
    health.check(scan_of(rng), HERE)
    assert (health.problem, health.blind) == (None, False)


@pytest.mark.parametrize("moved", [Pose(HERE.position + 0.1, HERE.yaw), Pose(HERE.position, 0.6)])
def test_a_repeating_scan_is_blind_only_once_the_robot_has_moved(moved):
    health, scan = ScanHealth(), scan_of(np.random.default_rng(0))
    for time in range(20):
        health.check(replace(scan, time=time), HERE)
    assert (health.problem, health.blind) == (problems.REPEATS, False)
    for time, pose in enumerate((moved, HERE), start=20):
        health.check(replace(scan, time=time), pose)
        assert (health.problem, health.blind) == (problems.FROZEN, True)


def test_a_scan_whose_stamp_stands_still_is_frozen():
    health, rng = ScanHealth(), np.random.default_rng(0)
    for time, blind in ((1.0, False), (1.0, True), (1.2, False)):
        health.check(scan_of(rng, time=time), HERE)
        assert (health.problem, health.blind) == (problems.STUCK_CLOCK if blind else None, blind)


def test_a_noiseless_scanner_on_the_move_is_healthy():
    ideal = replace(LDS_01, noise=0.0, noise_share=0.0, dropout=0.0, outliers=0.0)
    scanner = Scanner(ideal, NO_MOUNT, np.random.default_rng(0))
    health, sensor = ScanHealth(), ScanSensor(AREA, 0)
    for step in range(25):
        pose = Pose(HERE.position + 0.01 * step, 0.0)
        health.check(scan := scanner.scan(step / 5, pose, [BOX, *ROOM]), pose)
        sensor.observe(placed(scan, pose), ())
        assert health.problem is None
    assert miss(sensor) < 0.005


def test_the_simulated_scanner_has_the_noise_and_faults_of_its_model():
    model = replace(LDS_01, dropout=0.1, outliers=0.05)
    scanner = Scanner(model, NO_MOUNT, np.random.default_rng(0))
    walls = [Box([2.5, 0], [1, 1]), Box([-0.9, 0], [1, 0.2]), Box([0, 4.5], [1, 1])]
    scans = np.array([scanner.scan(0, Pose(np.zeros(2)), walls).ranges for _ in range(600)])
    for beam, distance, spread in ((0, 2.0, 0.07), (180, 0.4, 0.01)):
        errors = scans[:, beam][scans[:, beam] > 0] - distance
        assert len(errors) / len(scans) == pytest.approx(0.9, abs=0.04)
        assert np.median(np.abs(errors)) / 0.6745 == pytest.approx(spread, rel=0.2)
    assert np.mean(scans[:, 60:120] > 0) == pytest.approx(0.05, abs=0.01)
