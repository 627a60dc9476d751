"""Detection and association, on single scans."""

import numpy as np
import pytest

from benchmarks.worlds.scan_rig import LDS_01, NO_MOUNT, placed
from sdop_ros.alignment.sighting.association import Candidate, associate
from sdop_ros.alignment.sighting.detection import Detector
from sdop_ros.geometry import Ball, Box, Pose, vector
from sdop_ros.sim.scanner import Scanner


def detectors(*solids, scans=100):
    scanner = Scanner(LDS_01, NO_MOUNT, np.random.default_rng(0))
    poses = (Pose(np.zeros(2), yaw) for yaw in np.arange(scans) * 0.1234)
    return [Detector(placed(scanner.scan(0.0, pose, solids), pose)) for pose in poses]


def near(detector, point):
    return [d for d in detector.detections(0.22) if abs(d.center - point) < 0.3]


@pytest.mark.parametrize("radius", [0.035, 0.1, 0.22])
@pytest.mark.parametrize("center", [0.5, 0.3 + 1.2j, -1.1], ids=["ahead", "aside", "behind"])
def test_the_centre_of_a_turret_or_a_body_is_found_without_bias(radius, center):
    circle = Ball([center.real, center.imag], radius)
    found = [near(detector, center) for detector in detectors(circle)]
    single = [detections[0] for detections in found if len(detections) == 1]
    assert len(single) > 80
    assert np.mean([d.center for d in single]) == pytest.approx(center, abs=0.01)
    assert np.median([d.radius for d in single]) == pytest.approx(radius, abs=0.012)


def test_a_stretch_of_wall_between_two_shadows_is_no_robot():
    posts = Ball([1, 0.12], 0.08), Ball([1, -0.12], 0.08)
    scans = detectors(Box([2.5, 0], [0.1, 4]), *posts)
    assert sum(bool(near(detector, 2.45)) for detector in scans) <= 2


def test_a_place_is_empty_only_if_the_beams_pass_it():
    (detector,) = detectors(Ball([0.7, 0], 0.2), Ball([0, 1.55], 0.035), scans=1)
    assert detector.sees_past(-1.5, 0.1, [])
    assert not detector.sees_past(1.5, 0.1, [])
    assert not detector.sees_past(1.5j, 0.1, [])


def test_an_error_of_heading_is_shared_so_that_a_row_of_robots_is_told_apart():
    # Three robots stand 0.5 m apart, and the scan shows all of them 0.3 m to one side.
    expected, seen = [0.0, 0.5, 1.0], [0.3, 0.8, 1.3]
    shared = np.kron(np.ones((3, 3)), np.diag([0.0, 0.3**2]))
    noise = 0.02**2 * np.eye(2)
    candidates = [
        [Candidate(index, vector([0, y - place]), noise) for index, y in enumerate(seen)]
        for place in expected
    ]
    matches = associate(candidates, shared + 0.05**2 * np.eye(6))
    assert matches == [(0, True), (1, True), (2, True)]


def test_two_things_that_fit_equally_well_leave_the_match_uncertain():
    noise = 0.02**2 * np.eye(2)
    options = [Candidate(0, vector([0.1, 0]), noise), Candidate(1, vector([-0.1, 0]), noise)]
    assert not associate([options], 0.15**2 * np.eye(2))[0].certain
