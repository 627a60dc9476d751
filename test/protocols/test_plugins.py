import json
import re
import sys
from functools import partial

import numpy as np
import pytest
import yaml

import sdop_ros
from sdop_ros.agent.parts import protocol_setup
from sdop_ros.cli import main
from sdop_ros.protocols import make_protocol
from sdop_ros.protocols.plugin import pack, unpack
from sdop_ros.sensing import make_sensor
from support import plugins
from support.fleets import ball
from support.plugins import EXAMPLE, plugin
from support.recordings import trio

BURGERS = {"base": "turtlebot3_burger"}


@pytest.mark.parametrize("base", ["point", "turtlebot3_burger"])
@pytest.mark.parametrize("name", ["Paper", "PaperInPlace"])
def test_the_papers_equation_as_a_subclass_gives_the_built_in_curve(name, base):
    # Wide regions, so that a robot is inside its own for part of the run.
    defaults = {"base": base, "margin": 2.5}
    built_in = sdop_ros.simulate(trio(defaults=defaults))
    given = sdop_ros.simulate(trio(defaults=defaults), protocol=getattr(plugins, name))
    named = sdop_ros.simulate(trio(defaults=defaults, protocol=plugin(name)))
    for run in (given, named):
        np.testing.assert_allclose(run.estimates[0], [[-6, 3], [6, 2], [4, -6]], atol=1e-9)
        np.testing.assert_allclose(run.estimates, built_in.estimates, atol=1e-9)
        np.testing.assert_allclose(run.projections, built_in.projections, atol=1e-9)


@pytest.mark.parametrize("shape", [[], [5], [0, 3], [1, 2], [2, 3, 4]])
def test_a_message_keeps_its_shape(shape):
    message = np.arange(float(np.prod(shape))).reshape(shape)
    np.testing.assert_array_equal(unpack(pack(message)), message)
    assert unpack(pack(message)).shape == message.shape
    run = sdop_ros.simulate(trio(duration=0.2, protocol=plugin("Shaped", shape=shape)))
    assert [robot.hold for robot in run.result.robots.values()] == [None] * 3


def test_a_plugins_whole_message_is_its_last_one():
    config = trio(protocol=plugin("Shaped", shape=[2, 3])).robots[0].config
    sensor, start = make_sensor(config.sensing, config.rng("sensor")), config.start.position
    protocol = make_protocol(protocol_setup(config, sensor, start))
    assert protocol.whole_message() is None
    sent = protocol.message(0.0, start)
    assert unpack(sent).shape == (2, 3)
    np.testing.assert_array_equal(protocol.whole_message(), sent)


@pytest.mark.parametrize("row", [[], [1], [1, 2, 0], [0.5, 1], [2, -1, -1, 0], [2, 0, 1e30], [40]])
def test_a_malformed_message_is_refused(row):
    assert unpack(np.array([row], dtype=float)) is None


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ("init", "raised KeyError: 'gain' (plugins.py, line "),
        ("raise", "raised LinAlgError: Singular matrix (plugins.py, line "),
        ("nan", "diverged"),
        ("runaway", "diverged"),
        ("shape", "gave an estimate of shape (2, 2)"),
        ("message", "gave a message that is not an array of numbers"),
    ],
)
def test_a_failing_protocol_stops_its_own_robot_and_says_why(fault, reason):
    run = sdop_ros.simulate(trio(protocol=plugin("Faulty", fault=fault)))
    r1, r2, _ = run.result.robots.values()
    assert r1.hold.startswith(f"the protocol support.plugins:Faulty {reason}")
    assert (r2.hold, run.result.converged) == (None, False)
    travelled = np.linalg.norm(run.positions[-1] - run.positions[run.t == 0.6][0], axis=1)
    assert travelled[0] == 0.0 < travelled[1]
    assert np.isfinite(run.estimates).all()


def test_a_sensor_plugin_gets_its_options_and_may_work_in_place():
    keys = {"protocol": {"type": "relay"}, "duration": 3}
    plain = sdop_ros.simulate(trio(**keys))
    shifted = sdop_ros.simulate(trio(defaults={"sensing": plugin("Shifted", By=[1, 2])}, **keys))
    np.testing.assert_allclose(shifted.estimates[-1] - plain.estimates[-1], [[1, 2]] * 3, atol=1e-6)


def test_a_failing_sensor_stops_its_robot():
    sensing = plugin("Shifted", By=0, fails_at=1)
    run = sdop_ros.simulate(trio(defaults={"sensing": sensing}))
    assert "Shifted raised TimeoutError: no answer" in run.result.robots["r1"].hold
    np.testing.assert_array_equal(run.positions[-1], run.positions[run.t == 1][0])


def test_a_sensor_with_a_search_area_finds_a_solid_in_the_scans_and_is_not_told_its_shape():
    sensing = {**plugin("NearestReturn"), "near": [1, 1], "within": 0.8}
    robot = {"name": "a", "start": [1, -1], "yaw": 1, "region": ball(1, 1, 0.3), "sensing": sensing}
    scenario = sdop_ros.build_scenario({"duration": 1, "defaults": BURGERS, "robots": [robot]})
    assert scenario.robots[0].config.sensing.region is None
    run = sdop_ros.simulate(scenario)
    assert not run.result.never_saw
    assert run.projections[-1, 0] == pytest.approx([1, 0.7], abs=0.15)


@pytest.mark.parametrize("key", ["protocol", "defaults.sensing"])
@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("no_such_lab.methods:Admm", "no module no_such_lab"),
        ("support.plugins:Papre", "has no attribute 'Papre'"),
        ("support.plugins:plugin", "not a subclass"),
        ("pathlib:Path", "not a subclass"),
        ("sdop_ros:BASE", "does not define the method"),
        ("broken_lab:Admm", "ZeroDivisionError: division by zero (broken_lab.py, line 1)"),
        ("support.plugins.Paper", "a module, a colon and a class"),
    ],
)
def test_a_wrong_class_is_bad_input(key, name, cause, tmp_path, monkeypatch, capsys):
    (tmp_path / "broken_lab.py").write_text("1 / 0\n")
    monkeypatch.syspath_prepend(tmp_path)
    name = name.replace("BASE", "Protocol" if key == "protocol" else "Sensor")
    setting = f"{key}={{type: plugin, class: '{name}'}}"
    assert main(["simulate", "paper_empty", "--set", setting, "--out", str(tmp_path / "run")]) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "run").exists()


def test_loading_checking_and_reporting_import_no_plugin(tmp_path, monkeypatch, capsys):
    (tmp_path / "unwanted_lab.py").write_text("")
    monkeypatch.syspath_prepend(tmp_path)
    sensing = {"sensing": plugin("Shifted", By=0)}
    sdop_ros.simulate(trio(protocol=plugin("Paper"), defaults=sensing), out=tmp_path)
    file = tmp_path / "scenario.yaml"
    file.write_text(file.read_text().replace("support.plugins", "unwanted_lab"))
    assert main(["check", str(file), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["guaranteed"] is None
    assert main(["report", str(tmp_path), "--figures", "none"]) == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "unwanted_lab:Paper at 20 Hz" in page
    assert "unwanted_lab:Shifted {By: 0}" in page
    assert "unwanted_lab" not in sys.modules


def test_a_protocol_given_in_python_is_recorded_by_name(tmp_path):
    sdop_ros.simulate(trio(), protocol=partial(plugins.Paper), out=tmp_path)
    recorded = sdop_ros.load_run(tmp_path)
    assert recorded.scenario.protocol.class_name == "support.plugins:Paper"
    assert sdop_ros.simulate(recorded.scenario).result == recorded.result


def test_the_example_is_short_and_finds_the_optimum_over_lossy_switching_links(monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLE)
    assert len((EXAMPLE / "my_lab" / "methods.py").read_bytes().splitlines()) < 50
    changes = {"defaults.base": "point", "duration": 40}
    result = sdop_ros.simulate(
        sdop_ros.load_scenario(EXAMPLE / "config/fleet.yaml", changes)
    ).result
    assert result.converged
    assert result.error < 1e-4


def test_the_manuals_sensor_steers_by_grid_points_and_the_fleet_meets(monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLE)
    page = (EXAMPLE.parents[1] / "docs" / "own-protocol.md").read_text("utf-8")
    (sensing,) = re.findall(r"^sensing: (.*)$", page, re.MULTILINE)
    changes = {"defaults.base": "point", "defaults.sensing": yaml.safe_load(sensing)}
    run = sdop_ros.simulate(sdop_ros.load_scenario(EXAMPLE / "config/fleet.yaml", changes))
    assert run.result.converged
    steps = run.projections[-1] / changes["defaults.sensing"]["options"]["step"]
    np.testing.assert_allclose(steps, np.round(steps), atol=1e-6)
