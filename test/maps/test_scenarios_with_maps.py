"""A map in a scenario: how it travels, what is drawn of it, and what `sdop check` finds."""

import shutil

import numpy as np
import pytest
import yaml
from matplotlib.figure import Figure

from sdop_ros import load_run, simulate
from sdop_ros.analysis.check import check_scenario
from sdop_ros.analysis.plots.scene import Scene
from sdop_ros.analysis.score import Scorer
from sdop_ros.bringup.gazebo.releases import HARMONIC
from sdop_ros.bringup.gazebo.world import world_files
from sdop_ros.errors import InputError
from sdop_ros.scenario import build_scenario, load_scenario
from sdop_ros.sim import run_fleet
from support.buildings import burgers, rooms, saved

WALL = (2, 0, 2.1, 3)


def file_in(folder, building, **keys):
    folder.mkdir()
    saved(building, folder)
    data = burgers([[0.5, 1]], [1, 1], map="floor.yaml", **keys)
    (folder / "fleet.yaml").write_text("# Mine\n" + yaml.safe_dump(data))
    return folder / "fleet.yaml"


def test_the_digest_covers_the_map_that_robots_know_wherever_it_lies(tmp_path):
    here, there = (file_in(tmp_path / name, rooms(4, 3)) for name in ("here", "there"))
    other = file_in(tmp_path / "other", rooms(4, 3, WALL))
    digests = [load_scenario(path, {"seed": 1}).digest for path in (here, there, other)]
    assert digests[0] == digests[1] != digests[2]
    hidden = [load_scenario(path, {"map_known": False}) for path in (here, other)]
    assert hidden[0].digest == hidden[1].digest
    assert hidden[0].robots[0].config.map is None


def test_a_changed_scenario_finds_its_map_and_model_from_another_folder(tmp_path):
    path = file_in(tmp_path / "lab", rooms(4, 3))
    (tmp_path / "lab" / "rover").mkdir()
    scenario = load_scenario(path, {"defaults.model": "rover"})
    (tmp_path / "copy.yaml").write_bytes(scenario.source)
    copy = load_scenario(tmp_path / "copy.yaml")
    assert (copy.digest, copy.robots[0].model) == (scenario.digest, str(path.parent / "rover"))


def test_a_recorded_run_carries_its_map_and_scores_its_walls(tmp_path):
    scenario = load_scenario(file_in(tmp_path / "lab", rooms(4, 3), duration=0.2))
    simulate(scenario, out=tmp_path / "run")
    shutil.rmtree(tmp_path / "lab")
    run = load_run(tmp_path / "run")
    assert run.scenario.digest == scenario.digest
    assert run.scenario.source.startswith(b"# Mine")
    assert run.result.min_clearance == pytest.approx(0.5 - scenario.robots[0].config.base.radius)


def test_rviz_gets_the_walls():
    pytest.importorskip("visualization_msgs", reason="needs ROS 2")
    from sdop_ros.nodes.station.markers import draw_map

    (walls,) = draw_map(load_scenario("office"))
    corners = np.array([(point.x, point.y) for point in walls.points])
    assert [*corners.min(axis=0), *corners.max(axis=0)] == pytest.approx([-0.1, -0.1, 10.1, 7.1])


def test_the_report_draws_the_walls():
    run = simulate(load_scenario("office", {"duration": 0.2}))
    axes = Figure().add_subplot()
    keys = Scene(run).draw_world(axes)
    assert "wall" in [key.get_label() for key in keys]
    assert len(axes.images) == 1


def test_gazebo_gets_the_walls_and_nothing_more_for_a_region_from_the_map():
    files = world_files(load_scenario("office"), HARMONIC, render_engine="ogre2", speed=1.0)
    lines = files["meshes/map-walls.stl"].splitlines()
    corners = np.array([line.split()[1:] for line in lines if line.startswith("vertex")], float)
    assert np.ptp(corners, axis=0)[:2] == pytest.approx([10.2, 7.2])
    assert "r1-region" in files["world.sdf"]
    assert "r1-object" not in files["world.sdf"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"map": "gone.yaml"}, r"map: .*gone.yaml: cannot be read"),
        ({"map": None}, "the scenario has no `map`"),
        ({"robots.r1.sensing": None}, "needs a search area"),
        ({"robots.r1.sensing.near": [4, 1]}, "the map shows nothing in this search area"),
        ({"obstacles": [{"type": "map"}]}, "only a robot's `region`"),
        ({"robots.r1.start": [0, 0, 0]}, "a map shows a plane"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(InputError, match=message):
        load_scenario("office", changes)


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ([1.95, 1], "A wall of the map overlaps r3"),
        ([3, 1], "The map shows no way for r3"),
        ([9, 1], "The map does not know the place where r3"),
    ],
)
def test_check_finds_a_bad_start(tmp_path, start, message):
    data = burgers(
        [[0.5, 0.5], [0.5, 2.5], start], [1, 1.5], map=saved(rooms(4, 3, WALL), tmp_path)
    )
    (hazard,) = check_scenario(build_scenario(data)).hazards
    assert hazard.startswith(message)


def test_check_finds_an_object_behind_a_wall():
    behind = {"robots.r3.start": [6, 2]}
    (hazard,) = check_scenario(load_scenario("office", behind)).hazards
    assert "the object of r3 never comes into view" in hazard
    verdict = check_scenario(load_scenario("office", {**behind, "defaults.look_first": True}))
    assert verdict.hazards == []
    assert verdict.meeting_place == pytest.approx([4.6, 3.6], abs=0.15)


def test_a_solid_region_is_an_obstacle_that_its_robot_scans():
    data = burgers([[0, 0]], [0, 0])
    data["defaults"]["region"] = sofa = {"type": "box", "center": [2, 0], "size": [1, 2]}
    assert build_scenario(data).solids == ()
    data["defaults"]["solid"] = True
    scenario = build_scenario(data)
    assert [solid.center.tolist() for solid in scenario.solids] == [sofa["center"]]
    assert scenario.robots[0].scanner is not None


def test_a_robot_that_lost_its_object_did_see_it():
    scenario = build_scenario(burgers([[0, 0], [1, 0]], [0, 1]))
    scorer, first = Scorer(scenario), next(run_fleet(scenario))
    for seen in ((False, False), (True, False), (False, False)):
        robots = [r._replace(seen=flag) for r, flag in zip(first.robots, seen, strict=True)]
        scorer.score(first._replace(robots=robots))
    assert scorer.result().never_saw == ("r2",)
