"""Whole fleets as separate processes over DDS."""

import csv
import json
import os
import signal
import sys

import numpy as np
import pytest
import yaml

from sdop_ros import load_run, simulate
from sdop_ros.cli import main
from sdop_ros.scenario import find_scenario, load_scenario
from support.convergence import assert_paper_example_converged
from support.fleets import ball, final_positions, outcome, robots
from support.plugins import EXAMPLE
from support.ros.running import Run, is_alive, read_proc
from support.waiting import wait_until

pytestmark = pytest.mark.ros

NEVER_MEETS = {"protocol": {"stepsize": 0}, "robots": robots(([0, 0], ball(9, 9, 1)))}


def bundled(name, **changes):
    return {**yaml.safe_load(find_scenario(name).read_text()), **changes}


def positions_in(result):
    return np.array([robot["position"] for robot in result["robots"].values()])


@pytest.mark.parametrize("example", ["paper_empty", "paper_nonempty"])
def test_the_papers_examples_converge(tmp_path, example):
    with Run(tmp_path, example, "--speed", "max") as run:
        run.wait_until_under_way()
        assert sum("sdop_agent" in command for command in run.children().values()) == 3
        assert run.result() == json.loads((run.out / "result.json").read_text())
    assert run.process.returncode == 0
    assert_paper_example_converged(example, run.out)


@pytest.mark.parametrize(
    "scenario",
    [
        bundled("turtlebots_relay", duration=3),
        bundled(
            "drones_3d",
            duration=5,
            protocol={"rate": 2},
            graph={"type": "proximity", "range": 9, "dwell": 0.66666667, "loss": 0.3, "delay": 0.5},
        ),
    ],
    ids=["scanning bodies under relay", "3-D, slow, lossy and late"],
)
def test_in_lockstep_a_fleet_does_just_what_it_does_offline(tmp_path, scenario):
    with Run(tmp_path, scenario, "--speed", "max", "--agents-per-process", "2") as run:
        result = run.result()
    assert (run.process.returncode, result["time"]) == (1, scenario["duration"])
    offline = final_positions(load_scenario(tmp_path / "fleet.yaml"))
    assert positions_in(result) == pytest.approx(offline, abs=1e-3)


def test_a_plugin_gives_the_same_run_on_ros_as_offline_with_the_values_that_were_set(tmp_path):
    changes = {"duration": 3, "protocol.options.gain": 0.5}
    flags = [f"--set={key}={value}" for key, value in changes.items()]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join([*sys.path, str(EXAMPLE)])}
    file = EXAMPLE / "config" / "fleet.yaml"
    with Run(
        tmp_path, file, "--speed=max", "--agents-per-process=3", *flags, env=environment
    ) as run:
        run.result()
    on_ros = load_run(run.out)
    assert on_ros.scenario.protocol.options == {"gain": 0.5}
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(EXAMPLE)
        offline = simulate(load_scenario(file, changes))
    np.testing.assert_allclose(on_ros.estimates, offline.estimates, atol=1e-8)
    np.testing.assert_allclose(on_ros.positions, offline.positions, atol=1e-8)


def test_a_missing_plugin_is_refused_before_any_node_starts(tmp_path, capsys):
    setting = "--set=protocol={type: plugin, class: 'no_lab:Admm'}"
    assert main(["run", "paper_empty", setting, "--out", str(tmp_path / "run")]) == 2
    assert "no module no_lab" in capsys.readouterr().err
    assert not (tmp_path / "run").exists()


def test_by_scan_a_fleet_ends_within_3_cm_of_where_it_ends_by_exact_sensing(tmp_path):
    with Run(tmp_path, "three_objects", "--speed", "max") as run:
        result = run.result()
    exact = {f"robots.{index}.sensing": {"type": "exact"} for index in range(3)}
    reference = outcome(load_scenario("three_objects", {**exact, "duration": result["time"]}))
    ends = np.array([robot.position for robot in reference.robots.values()])
    assert result["converged"]
    assert result["never_saw"] == []
    assert np.linalg.norm(positions_in(result) - ends, axis=1).max() < 0.03


def test_in_real_time_the_nodes_run_free_and_draw_the_fleet(lab, tmp_path):
    from visualization_msgs.msg import MarkerArray

    pictures = lab.listen(MarkerArray, "/sdop/markers")
    fleet = robots(([-1, 1], ball(-1, 0, 0.5)), ([1, 1], ball(1, 0, 0.5)))
    scenario = {"protocol": {"type": "relay"}, "robots": fleet}
    with Run(tmp_path, scenario, "--domain", lab.environment["ROS_DOMAIN_ID"]) as run:
        lab.wait_for(lambda: run.process.poll() is not None)
        result = run.result()
    assert result["converged"]
    assert load_run(run.out).t[0] == pytest.approx(result["recorded_from"])
    assert positions_in(result) == pytest.approx(np.zeros((2, 2)), abs=0.01)
    drawn = {marker.ns for marker in pictures[-1].markers}
    assert {"regions", "robots", "links", "projections", "meeting point"} <= drawn


@pytest.mark.parametrize("ending", ["SIGINT", "SIGTERM", "SIGKILL", "crash"])
def test_however_it_ends_no_process_is_left_and_the_recording_is_kept(tmp_path, ending):
    with Run(tmp_path, {**NEVER_MEETS, "duration": 1e6}, "--speed", "20") as run:
        run.wait_until_under_way()
        children = run.children()
        if ending == "crash":
            os.kill(next(p for p, line in children.items() if "sdop_agent" in line), signal.SIGKILL)
        else:
            run.process.send_signal(signal.Signals[ending])
        if ending == "SIGKILL":
            wait_until(lambda: not any(map(is_alive, children)))
        else:
            assert run.result()["cut_short"]
            assert run.process.returncode == 1
    assert len(children) == 4
    assert not any(map(is_alive, children))
    assert ("sdop_agent (r1) was killed by signal 9" in run.log) == (ending == "crash")
    assert "Traceback" not in run.log
    with (run.out / "trajectory.csv").open() as file:
        *_, last = csv.DictReader(file)
    assert float(last["t"]) == json.loads((run.out / "result.json").read_text())["time"] > 0


def test_it_keeps_to_this_machine_and_away_from_the_users_domain(tmp_path):
    theirs = {
        "ROS_DOMAIN_ID": "77",
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "OFF",
        "ROS_STATIC_PEERS": "127.0.0.1",
    }
    with Run(tmp_path, NEVER_MEETS, env={**os.environ, **theirs}) as run:
        node = wait_until(lambda: [p for p, line in run.children().items() if "--ros-args" in line])
        variables = wait_until(lambda: read_proc(node[0], "environ")).split("\0")
        assert run.domain != 77
    assert f"ROS_DOMAIN_ID={run.domain}" in variables
    assert "ROS_AUTOMATIC_DISCOVERY_RANGE=SYSTEM_DEFAULT" in variables
    assert any("config/loopback_" in variable for variable in variables)
    assert not any(variable.startswith("ROS_STATIC_PEERS") for variable in variables)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--speed", "0"], "a number above 0, or max"),
        (["--speed", "nan"], "a number above 0, or max"),
        (["--domain", "500"], "from 0 to 232"),
    ],
)
def test_bad_flags(flags, message, capsys):
    assert main(["run", "paper_empty", *flags]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"robot": "r9"}, "has no robot 'r9'. It has: r1"),
        ({"robot": "r1", "scenario": "nowhere.yaml"}, "no such scenario"),
    ],
)
def test_a_node_refuses_bad_input_without_a_traceback(lab, parameters, message):
    lab.write_scenario(NEVER_MEETS)
    agent = lab.start("sdop_agent", **parameters)
    assert agent.wait() == 2
    assert message in agent.log.read_text()
    assert "Traceback" not in agent.log.read_text()
