import pickle
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import sdop_ros
from sdop_ros.geometry import Ellipsoid
from sdop_ros.protocols.projection import ProjectionProtocol
from support.recordings import ARRAYS, trio

MANUAL = Path(__file__).parents[1] / "docs" / "api.md"


def test_the_manuals_examples_print_what_it_says(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    text = MANUAL.read_text(encoding="utf-8")
    examples = re.findall(r"```python\n(.*?)```\n\n```text\n(.*?)```", text, re.DOTALL)
    assert len(examples) == text.count("```python") > 0
    names = {}
    for code, printed in examples:
        exec(code, names)
        assert capsys.readouterr().out == printed
    assert Path("runs/first/report.html").is_file()


def test_every_exported_name_exists_and_is_in_the_manual():
    for name in sdop_ros.__all__:
        assert getattr(sdop_ros, name).__name__ == name
        assert name in dir(sdop_ros)
        assert f"`{name}" in MANUAL.read_text(encoding="utf-8")
    assert not hasattr(sdop_ros, "simulat")


@pytest.mark.parametrize(
    ("statement", "unwanted"),
    [("import sdop_ros", "numpy"), ("from sdop_ros import simulate, load_run", "matplotlib")],
)
def test_importing_loads_no_more_than_it_needs(statement, unwanted):
    code = f"{statement}; import sys; sys.exit({unwanted!r} in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize("dimension", [1, 2, 3, 5])
@pytest.mark.parametrize("record_rate", [0.7, 5])
def test_a_recording_reads_back_as_the_run_that_was_returned(tmp_path, dimension, record_rate):
    scenario = trio(dimension, duration=2.5, protocol={"rate": 3}, graph={"type": "random"})
    run = sdop_ros.simulate(scenario, out=tmp_path, record_rate=record_rate)
    loaded = sdop_ros.load_run(tmp_path)
    assert loaded.result == run.result
    assert run.t[-1] == 2.5
    assert run.positions.shape == (16 if record_rate == 5 else 3, 3, dimension)
    for name in ARRAYS:
        np.testing.assert_allclose(getattr(loaded, name), getattr(run, name), rtol=1e-9)
    assert list(map(loaded.links_at, loaded.t)) == list(map(run.links_at, run.t))
    assert any(map(run.links_at, run.t))


def test_a_run_can_be_sent_to_another_process():
    run = sdop_ros.simulate(trio())
    copy = pickle.loads(pickle.dumps(run))
    assert copy.result == run.result
    assert copy.links_at(0.5) == run.links_at(0.5) != []


def test_a_bundled_name_is_loaded_and_a_wrong_one_refused():
    with pytest.raises(sdop_ros.InputError, match="Did you mean paper_empty"):
        sdop_ros.simulate("paper_emty")


@pytest.mark.parametrize("rate", [0, -1, float("nan")])
def test_a_record_rate_must_be_positive(rate):
    with pytest.raises(sdop_ros.InputError, match="record_rate"):
        sdop_ros.simulate(trio(), record_rate=rate)


def test_an_exception_in_a_plug_in_leaves_a_recording_that_is_cut_short(tmp_path):
    class Failing(ProjectionProtocol):
        def step(self, now, t, neighbours, arrived):
            if t > 1.0:
                raise ZeroDivisionError
            super().step(now, t, neighbours, arrived)

    with pytest.raises(ZeroDivisionError):
        sdop_ros.simulate(trio(), protocol=Failing, out=tmp_path)
    run = sdop_ros.load_run(tmp_path)
    assert run.result.cut_short
    assert run.result.time == run.t[-1] == 1.0


def test_a_plug_in_that_diverges_is_told_so(tmp_path):
    class Diverging(sdop_ros.Protocol):
        def step(self, now, t, neighbours, arrived):
            self.estimate = self.estimate * (np.nan if t > 0.5 else 1.0)

    with pytest.raises(sdop_ros.InputError, match=r"r1 is not finite at t = 0\.6 s"):
        sdop_ros.simulate(trio(), protocol=Diverging, out=tmp_path)
    assert sdop_ros.load_run(tmp_path).result.time == 0.4


@pytest.mark.parametrize(("dimension", "accuracy"), [(1, 1e-9), (2, 1e-4), (3, 0.03)])
def test_a_recording_has_a_close_stand_in_for_a_region_given_in_python(
    tmp_path, dimension, accuracy
):
    class Egg(sdop_ros.ConvexSet):
        project = Ellipsoid(np.ones(dimension), np.linspace(1.0, 0.5, dimension)).project

    shape = Egg(np.ones(dimension), 1.0)
    scenario = trio(dimension, regions={"r1": shape}, defaults={"margin": 0.2})
    sdop_ros.simulate(scenario, out=tmp_path)
    loaded = sdop_ros.load_run(tmp_path).scenario
    assert not loaded.warnings
    for point in np.random.default_rng(0).normal(scale=3.0, size=(20, dimension)):
        true = scenario.robot("r1").region.distance(point)
        assert loaded.robot("r1").region.distance(point) == pytest.approx(true, abs=accuracy)


def test_the_sensing_angle_is_the_one_that_the_scenario_sets():
    sensing = {"type": "angle", "mode": "fixed", "angle": 0.05}
    run = sdop_ros.simulate(trio(defaults={"sensing": sensing}))
    angles = run.sensing_angles()
    assert np.isfinite(angles[0]).all()
    np.testing.assert_allclose(angles[np.isfinite(angles)], 0.05, atol=1e-9)


def test_there_is_no_sensing_angle_inside_the_region():
    robot = {
        "name": "a",
        "start": [0, 0],
        "region": {"type": "ball", "center": [0, 0], "radius": 1},
    }
    run = sdop_ros.simulate(sdop_ros.build_scenario({"duration": 1, "robots": [robot]}))
    assert np.isnan(run.sensing_angles()).all()
