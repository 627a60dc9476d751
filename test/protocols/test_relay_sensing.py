"""The relay protocol with sensors that are not exact."""

import numpy as np
import pytest

from sdop_ros.analysis.optimum import OptimalSet
from sdop_ros.geometry import Ball, Box
from sdop_ros.protocols.relay.oblique_projection import PRECISION, ObliqueProjection
from sdop_ros.scenario import load_scenario
from sdop_ros.sensing.angle import AngleSensor
from sdop_ros.sensing.sensor import Sensor
from sdop_ros.sim import run_fleet
from support.relay import APART, OVERLAPPING, Fleet
from support.shapes import KINDS, random_direction, random_shape


def askew(region, mode, angle=0.5):
    return AngleSensor(region, angle=lambda t: angle, mode=mode, rng=np.random.default_rng(0))


class Jittery(Sensor):
    """Projects exactly onto a region that noise shifts a little in every period."""

    resolution = 0.01

    def __init__(self, region, seed):
        self._region, self._seed = region, seed

    def project(self, point, t):
        shift = np.random.default_rng([self._seed, round(100 * t)]).uniform(-0.002, 0.002, 2)
        return point + (self._region.project(point - shift) - (point - shift))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("dimension", [1, 2, 3])
@pytest.mark.parametrize("mode", ["fixed", "random"])
def test_the_true_projection_is_recovered_from_oblique_answers(kind, dimension, mode):
    rng = np.random.default_rng([dimension, len(mode)])
    region = random_shape(kind, dimension, 0.0, rng)
    sensor = askew(region, mode)
    oblique = ObliqueProjection(lambda point: sensor.project(point, 3.0), dimension)
    for point in (3 * random_direction(dimension, rng), region.center):
        assert np.linalg.norm(oblique.project(point) - region.project(point)) < PRECISION


@pytest.mark.parametrize("regions", [APART, OVERLAPPING])
@pytest.mark.parametrize("mode", [pytest.param("fixed", marks=pytest.mark.long), "random"])
def test_a_constant_angle_leaves_no_bias(regions, mode):
    fleet = Fleet(regions, sensors=[askew(region, mode) for region in regions])
    fleet.run(5)
    assert fleet.error() < 1e-3
    assert fleet.run(2) < 1e-3


@pytest.mark.parametrize("region", [Ball([3.3, 2.5], 0.8), Box([3, 2.5], [5, 5])])
def test_an_oblique_sensor_follows_a_region_that_moves(region):
    fleet = Fleet(APART, sensors=[askew(region, "fixed", 0.2) for region in APART])
    fleet.run(3)
    fleet.move(0, region)
    fleet.run(4)
    assert fleet.error() < 1e-3


@pytest.mark.parametrize("regions", [APART, OVERLAPPING])
def test_noise_within_the_resolution_does_not_stir_the_estimate(regions):
    fleet = Fleet(regions, sensors=[Jittery(region, i) for i, region in enumerate(regions)])
    fleet.run(6)
    assert fleet.error() < 0.02
    assert fleet.run(6) < 1e-9


def test_scanned_objects_give_a_steady_optimum():
    scenario = load_scenario("three_objects", {"protocol.type": "relay", "duration": 15})
    late = [[r.estimate for r in shot.robots] for shot in run_fleet(scenario) if shot.t > 8]
    assert np.ptp(late, axis=0).max() < 0.01
    assert np.linalg.norm(late - OptimalSet(scenario.regions).point, axis=2).max() < 0.02
