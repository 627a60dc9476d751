import math

import numpy as np
import pytest

from benchmarks.scan import end_points
from benchmarks.worlds import scan_rig as rig
from sdop_ros.agent import Agent
from sdop_ros.analysis.score import Scorer
from sdop_ros.geometry import Ball, vector
from sdop_ros.scenario import load_scenario
from sdop_ros.sensing import ScanSensor
from sdop_ros.sim import loop, run_fleet
from support.fleets import final_positions, outcome

needs_recording = pytest.mark.skipif(
    not rig.RECORDING.exists(), reason="the recorded scans are not in ../shared/data"
)


@pytest.fixture(scope="module")
def sweeps():
    return {scanner: list(rig.recorded_sweeps(scanner)) for scanner in ("front", "rear")}


@needs_recording
def test_the_reference_is_the_published_one(sweeps):
    assert rig.reference(rig.PANEL, sweeps["front"]) == pytest.approx([-0.013, 2.281], abs=1e-3)


@needs_recording
@pytest.mark.parametrize("target", rig.TARGETS, ids=lambda t: f"{t.scanner} {t.name}")
def test_recorded_surfaces_are_found_within_25_mm(target, sweeps):
    misses, _ = rig.replay(target, sweeps[target.scanner])
    assert np.percentile(misses, 95) < 0.025


@needs_recording
def test_a_real_person_walking_through_an_empty_search_area_is_not_kept(sweeps):
    sensor, seen, warnings = ScanSensor(Ball([-0.1, -1.4], 0.7), 0.0), [], set()
    for sweep in sweeps["front"]:
        sensor.observe(sweep, ())
        seen.append(sensor.seen)
        warnings.update(sensor.diagnose().warnings if not sensor.seen else ())
    assert not sensor.seen
    assert np.mean(seen) < 0.2
    assert any("empty" in warning for warning in warnings)


@pytest.mark.parametrize("speed", [0.0, rig.BURGER_SPEED])
@pytest.mark.parametrize("kind", rig.KINDS)
def test_accuracy_with_an_lds_01(kind, speed):
    trials = [rig.trial(kind, (0.3, 3.0), speed, seed) for seed in range(500, 512)]
    angle, length, shortest_angle, _, uncertainty = np.array(trials).T
    assert np.median(angle) < 1.0
    # Facing a sharp corner, even the shortest return points the right way.
    assert np.median(angle) < np.median(shortest_angle) / (1 if kind == "polygon" else 3)
    assert abs(length.mean()) < 0.01
    assert 0.25 < np.median(angle / uncertainty) < 4


@pytest.mark.parametrize("protocol", [{}, {"protocol": {"type": "relay"}}], ids=["paper", "relay"])
def test_a_scanning_fleet_ends_within_3_cm_of_exact_sensing(protocol):
    changes = {**protocol, "duration": 20}
    gaps = end_points(changes, exact=False) - end_points(changes, exact=True)
    assert 0 < np.hypot(*gaps.T).max() < 0.03


def test_three_objects_converges():
    result = outcome(load_scenario("three_objects", {"duration": 45}))
    assert result.converged
    assert not result.never_saw


def test_agents_behave_identically_without_region(monkeypatch):
    full = load_scenario("three_objects", {"duration": 4})
    bare = load_scenario(
        "three_objects", {"duration": 4, **{f"robots.{i}.region": None for i in range(3)}}
    )
    assert all(robot.region is None for robot in bare.robots)
    expected = final_positions(full)
    built = []

    def from_the_bare_file(config, **options):
        built.append(Agent(bare.robot(config.name).config, **options))
        return built[-1]

    monkeypatch.setattr(loop, "Agent", from_the_bare_file)
    assert np.array_equal(final_positions(full), expected)
    assert [agent.sensor.seen for agent in built] == [True] * 3


def test_a_result_names_the_robot_whose_search_area_is_empty():
    changes = {"duration": 4, "robots.0.region.center": [-9, 9]}
    scenario = load_scenario("three_objects", changes)
    scorer = Scorer(scenario)
    for snapshot in run_fleet(scenario):
        scorer.score(snapshot)
    assert scorer.result().never_saw == ("r1",)
    assert math.dist(snapshot.robots[0].projection, vector([-1.5, 0.3])) <= 0.7 + 0.2 + 1e-9
