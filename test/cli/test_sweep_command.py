import csv
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from sdop_ros import load_run
from sdop_ros.cli import main
from sdop_ros.scenario import load_scenario
from support.fleets import outcome
from support.waiting import wait_until

FLEET = """\
duration: 6
protocol: {type: relay, rate: 10}
graph: {type: ring, directed: true}
defaults: {base: {type: holonomic, max_speed: 2}}
robots:
  - {name: r1, start: [-4, 0], region: {type: ball, center: [0, 2], radius: 1}}
  - {name: r2, start: [3, 0], region: {type: ball, center: [0, -2], radius: 1}}
"""
SWEEP = ["sweep", "fleet.yaml", "--out", "runs.csv"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]), prepend=os.pathsep)
    monkeypatch.chdir(tmp_path)
    Path("fleet.yaml").write_text(FLEET)


def rows():
    with open("runs.csv", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_each_combination_gets_a_row_that_agrees_with_a_single_run():
    settings = ["--set", "graph.loss=0,0.9", "--set", "robots.0.start=[-4, 0],[-40, 0]"]
    assert main([*SWEEP, *settings, "--seeds", "2", "--jobs", "2", "--keep", "kept"]) == 1
    table = rows()
    assert [(row["graph.loss"], row["robots.0.start"], row["seed"]) for row in table] == [
        (loss, start, seed)
        for loss in ("0", "0.9")
        for start in ("[-4, 0]", "[-40, 0]")
        for seed in "01"
    ]
    assert [row["converged"] for row in table[:4]] == ["true", "true", "false", "false"]
    assert float(table[0]["drive_limit"]) == pytest.approx(2)
    assert table[2]["time_to_converge"] == ""
    single = outcome(load_scenario("fleet.yaml", {"graph.loss": 0.9, "seed": 1}))
    assert float(table[5]["error"]) == pytest.approx(single.error, rel=1e-8)
    kept = load_run(table[5]["folder"])
    assert (kept.scenario.seed, kept.result.error) == (1, single.error)
    assert Path("runs_plot.png").read_bytes().startswith(b"\x89PNG")


def test_text_stays_text_settling_ends_a_run_and_a_file_is_replaced_only_when_asked(capsys):
    Path("runs.csv").write_text("earlier")
    options = ["--set", 'name="=1+1","a,\\"b\\" é",-3', "--settle", "1", "--jobs", "1"]
    assert main([*SWEEP, *options]) == 2
    assert "--overwrite" in capsys.readouterr().err
    assert Path("runs.csv").read_text() == "earlier"
    assert main([*SWEEP, *options, "--overwrite"]) == 0
    assert [row["name"] for row in rows()] == ["'=1+1", 'a,"b" é', "-3"]
    assert all(float(row["time"]) < float(row["time_to_converge"]) + 1.3 for row in rows())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--set", "graph.loss=0,2"], "graph.loss"),
        (["--set", "graph.los=0"], "los"),
        (["--set", "graph.loss"], "KEY=VALUES"),
        (["--set", "graph.loss=[0"], "YAML"),
        (["--set", "seed=1", "--seeds", "2"], "twice"),
        (["--set", "duration=1,2", "--seeds", "100000"], "limit"),
        (["--out", "fleet.yaml", "--overwrite"], "the scenario itself"),
        (["--plot", "runs.doc"], "must end in .png"),
        (["--set", "protocol={type: plugin, class: 'no_lab:Admm'}"], "no module no_lab"),
        (["--out", "."], "cannot write"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(options, cause, capsys):
    assert main([*SWEEP, *options]) == 2
    assert cause in capsys.readouterr().err
    assert os.listdir() == ["fleet.yaml"]
    assert Path("fleet.yaml").read_text() == FLEET


def test_ctrl_c_keeps_the_finished_rows():
    command = [sys.executable, "-m", "sdop_ros", *SWEEP, "--set", "duration=5,1e6", "--jobs", "1"]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as run:
        try:
            wait_until(lambda: run.poll() is not None or (Path("runs.csv").exists() and rows()))
        finally:
            os.killpg(run.pid, signal.SIGINT)
        _, errors = run.communicate()
    assert (run.returncode, errors) == (1, "Stopped after 1 of 2 runs.\n")
    assert [row["duration"] for row in rows()] == ["5"]
