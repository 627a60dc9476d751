import subprocess
import sys

import pytest

from sdop_ros.cli import main
from sdop_ros.scenario import load_scenario


def export(folder, *options, scenario="turtlebots"):
    return main(["export", scenario, "--out", str(folder), *options])


def files_in(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file())


def test_it_needs_neither_ros_nor_gazebo_and_then_writes_for_harmonic(tmp_path):
    program = (
        "import os, sys; os.environ.update(PATH='', AMENT_PREFIX_PATH='');"
        "sys.modules.update(rclpy=None, launch=None, ament_index_python=None);"
        "from sdop_ros.cli import main; sys.exit(main())"
    )
    out = tmp_path / "my café" / "world"
    subprocess.run(
        [sys.executable, "-c", program, "export", "turtlebots", "--out", out], check=True
    )
    assert {"world.sdf", "bridge.yaml", "meshes/r2-object.stl"} <= set(files_in(out))
    assert "<gz_frame_id>" in (out / "world.sdf").read_text()
    assert not any(str(tmp_path) in (out / name).read_text() for name in files_in(out))


def test_the_release_and_the_engine_can_be_chosen(tmp_path):
    assert export(tmp_path, "--gazebo", "Fortress", "--render-engine", "ogre") == 0
    assert "<render_engine>ogre</" in (tmp_path / "world.sdf").read_text()
    assert "ignition.msgs.Twist" in (tmp_path / "bridge.yaml").read_text()


def test_an_edited_file_is_replaced_only_when_asked(tmp_path, capsys):
    assert export(tmp_path) == export(tmp_path) == 0
    (tmp_path / "bridge.yaml").write_text("mine")
    (tmp_path / "world.sdf").unlink()
    assert export(tmp_path) == 2
    assert "bridge.yaml" in capsys.readouterr().err
    assert (tmp_path / "bridge.yaml").read_text() == "mine"
    assert not (tmp_path / "world.sdf").exists()
    assert export(tmp_path, "--overwrite") == 0
    assert "/clock" in (tmp_path / "bridge.yaml").read_text()


def test_a_refused_scenario_leaves_nothing_behind(tmp_path, capsys):
    assert export(tmp_path / "out", scenario="drones_3d") == 2
    assert "3-D" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_scanned_object_needs_its_true_shape(tmp_path, capsys):
    path = tmp_path / "fleet.yaml"
    path.write_text(
        "robots: [{name: r1, start: [0, 0], sensing: {type: scan, near: [2, 0], within: 1}}]"
    )
    assert export(tmp_path, scenario=str(path)) == 2
    assert "give a `region` for r1" in capsys.readouterr().err


@pytest.mark.parametrize("out", ["file", "file/below"])
def test_a_folder_that_cannot_be_made_is_named(out, tmp_path, capsys):
    (tmp_path / "file").touch()
    assert export(tmp_path / out) == 2
    assert f"cannot write {tmp_path / out}" in capsys.readouterr().err


def test_robots_get_scanners_in_a_users_world_and_the_nodes_are_told(tmp_path, capsys):
    (world := tmp_path / "hall.sdf").write_text('<sdf version="1.9"><world name="hall"/></sdf>')
    (path := tmp_path / "fleet.yaml").write_text(
        "robots: [{name: r1, start: [0, 0], base: turtlebot3_burger,"
        " region: {type: point, center: [1, 0]}}]"
    )
    out = tmp_path / "out"
    assert export(out, "--world", str(world), "--set", "seed=7", scenario=str(path)) == 0
    assert "gpu_lidar" in (out / "world.sdf").read_text()
    agents = load_scenario(out / "agents.yaml")
    assert agents.robots[0].scanner is not None
    assert agents.seed == 7
    assert "agents.yaml" in capsys.readouterr().out
