import json

import pytest

from sdop_ros.analysis.observer import Observer
from sdop_ros.analysis.result import Result
from sdop_ros.errors import InputError
from support.recordings import record, snapshot, status, table, trio

FILES = {"scenario.yaml", "result.json", "trajectory.csv", "metrics.csv", "links.jsonl"}


def standing(t, dimension=2, links=None):
    return snapshot(t, status("r1", [t] * dimension), links=links)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("dimension", "position", "axes"),
    [(1, "x y", "x"), (2, "x y", "x y"), (3, "x y z", "x y z"), (4, "x y z x4", "x y z x4")],
)
def test_the_columns_in_each_dimension(tmp_path, dimension, position, axes):
    record(tmp_path, trio(dimension), [standing(0.5, dimension)])
    (row,) = table(tmp_path / "trajectory.csv")
    points = [f"{point}_{axis}" for point in ("estimate", "projection") for axis in axes.split()]
    assert list(row) == ["t", "robot", *position.split(), "yaw", *points, "place"]
    assert (row["robot"], row["x"], row["place"]) == ("r1", "0.5", "parked")
    assert row["y"] == ("0" if dimension == 1 else "0.5")


def test_the_folder_holds_the_scenario_the_result_and_empty_cells_for_no_value(tmp_path):
    scenario = trio()
    result = record(tmp_path, scenario, [standing(0.0)])
    assert contents(tmp_path).keys() == FILES
    assert (tmp_path / "scenario.yaml").read_bytes() == scenario.source
    assert Result.from_json((tmp_path / "result.json").read_text()) == result
    assert table(tmp_path / "metrics.csv")[0]["clearance"] == ""


def test_links_are_written_when_they_change(tmp_path):
    one, other = {"r1": ("r2",)}, {"r1": ("r3",)}
    record(tmp_path, trio(), [standing(t, links=k) for t, k in enumerate([one, one, other])])
    lines = (tmp_path / "links.jsonl").read_text().splitlines()
    expected = [{"t": 0, "links": [["r2", "r1"]]}, {"t": 2, "links": [["r3", "r1"]]}]
    assert list(map(json.loads, lines)) == expected


def test_a_lower_rate_still_keeps_the_last_snapshot(tmp_path):
    record(tmp_path, trio(), [standing(tick / 5) for tick in range(13)], record_rate=1)
    assert [row["t"] for row in table(tmp_path / "trajectory.csv")] == ["0", "1", "2", "2.4"]


def test_the_folder_says_cut_short_until_the_run_finishes(tmp_path):
    observer = Observer(trio(), out=tmp_path)
    observer.add(standing(0.0))
    assert json.loads((tmp_path / "result.json").read_text())["cut_short"]
    assert len(table(tmp_path / "trajectory.csv")) == 1
    observer.finish(cut_short=False)
    assert not json.loads((tmp_path / "result.json").read_text())["cut_short"]


@pytest.mark.parametrize("name", sorted(FILES))
def test_no_file_is_overwritten_unasked(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=f"already holds {name}"):
        record(tmp_path, trio(), [])
    assert contents(tmp_path) == {name: b"mine"}


def test_overwriting_replaces_the_run_and_keeps_other_files(tmp_path):
    record(tmp_path, trio(), [standing(0.0), standing(1.0)])
    (tmp_path / "notes.txt").write_text("mine")
    record(tmp_path, trio(seed=1), [standing(0.0)], overwrite=True)
    assert len(table(tmp_path / "trajectory.csv")) == 1
    assert contents(tmp_path).keys() == {*FILES, "notes.txt"}


def test_a_file_cannot_be_the_folder(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot record in"):
        record(tmp_path / "file", trio(), [])
