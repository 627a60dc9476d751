"""`Scenario.source`, which a recorded run keeps, loads as the same scenario."""

from pathlib import Path

import numpy as np
import pytest

from sdop_ros.errors import InputError
from sdop_ros.geometry import Ball, Box, Ellipsoid, Polytope, grow, vector
from sdop_ros.scenario import build_scenario, bundled_scenarios, load_scenario
from sdop_ros.scenario.paths import portable_files
from sdop_ros.scenario.python_regions import has_stand_ins
from support.files import load_text
from support.fleets import ball, robots

EVERY_KEY = Path(__file__).with_name("format_1.yaml")
LONE = {"robots": [{"name": "r1", "start": [0, 0], "margin": 0.1}]}


def assert_reloads(scenario, folder):
    files = portable_files(scenario, "fleet.yaml")
    for name, content in files.items():
        (folder / name).write_bytes(content)
    again = load_text(folder, files["fleet.yaml"])
    # The copy names a copy of the map, which the digest covers.
    assert {**again.document, "map": None} == {**scenario.document, "map": None}
    assert again.digest == scenario.digest
    return again


@pytest.mark.parametrize("changes", [{}, {"seed": 2**64 - 1, "robots.0.yaw": 1e-17}])
@pytest.mark.parametrize("file", [EVERY_KEY, *bundled_scenarios()], ids=lambda f: Path(f).stem)
def test_files_with_and_without_changes(tmp_path, file, changes):
    assert_reloads(load_scenario(file, changes), tmp_path)


@pytest.mark.parametrize("name", ["no", "a: b # c", "[x", "*é\n🤖", "1,5", "~", "a\u00a0b", "- x"])
def test_python_data_with_any_name(tmp_path, name):
    fleet = robots((np.array([0.1 + 0.2, -1e-7]), ball(np.float32(0.1), 0, 1)))
    again = assert_reloads(build_scenario({"name": name, "robots": fleet}), tmp_path)
    assert (again.name, again.robots[0].config.start.position[0]) == (name, 0.1 + 0.2)


@pytest.mark.parametrize(
    ("shape", "exact"),
    [
        (Ball([1, 2], 0), True),
        (Ball([1, 2], 1), True),
        (Box([1, 2], [1, 2], 7.0), True),
        (Ellipsoid([1, 2], [1, 2], 0.3), True),
        (Polytope([[0, 0], [1, 2], [2, 0]]), True),
        (grow(Box([1, 2], [1, 2]), 0.5), False),
    ],
)
def test_regions_given_as_objects(tmp_path, shape, exact):
    scenario = build_scenario(LONE, regions={"r1": shape})
    again, far = assert_reloads(scenario, tmp_path), vector([5, 4])
    assert scenario.robots[0].shape is shape
    assert (has_stand_ins(again), again.warnings) == (not exact, ())
    expected = pytest.approx(shape.distance(far) - 0.1, abs=1e-12 if exact else 1e-4)
    assert again.regions[0].distance(far) == expected


@pytest.mark.parametrize(
    ("regions", "cause"),
    [
        ({"r9": Ball([0, 0], 1)}, "no such robot"),
        ({"r1": ball(0, 0, 1)}, "must be a ConvexSet"),
        ({"r1": Ball([0, 0, 0], 1)}, "has 3 coordinates"),
    ],
)
def test_unfit_objects_are_refused(regions, cause):
    with pytest.raises(InputError, match=cause):
        build_scenario(LONE, regions=regions)


def test_none_takes_a_key_out():
    scenario = load_scenario(EVERY_KEY, {"graph": None, "tolerance": None, "robots.4": None})
    assert (scenario.tolerance, len(scenario.names), scenario.graph.directed) == (0.05, 4, False)


def test_the_digest_follows_what_agents_are_told():
    digest = load_scenario(EVERY_KEY).digest
    assert load_scenario(EVERY_KEY, {"name": "x", "robots.0.region": None}).digest == digest
    assert load_scenario(EVERY_KEY, {"robots.1.region.yaw": 0}).digest != digest


@pytest.mark.long
def test_the_largest_fleet(tmp_path):
    fleet = robots(*(([i, 0], ball(i, 1, 1)) for i in range(10_000)))
    assert_reloads(build_scenario({"graph": {"type": "ring"}, "robots": fleet}), tmp_path)
