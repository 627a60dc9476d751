import re
import shutil

import numpy as np
import pytest

from sdop_ros import InputError, load_run
from sdop_ros.analysis.recording import reader
from sdop_ros.analysis.recording.timed_lines import TimedLines
from support.recordings import ARRAYS, FORMAT_1_RUN, record, snapshot, status, trio


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(FORMAT_1_RUN, tmp_path / "run")


def edit(path, change):
    path.write_bytes(change(path.read_bytes()))


def test_a_run_recorded_in_format_1_still_opens():
    """Released runs must open for ever: never record this fixture anew."""
    run = load_run(FORMAT_1_RUN)
    assert run.t.tolist() == [0, 0.2, 0.4, 0.6, 0.8, 1]
    assert run.positions[0].tolist() == [[-3, 3], [4, 2]]
    assert run.result.optimum == pytest.approx([0, 0], abs=1e-9)
    assert run.result.robots["b"].position == pytest.approx(run.positions[-1, 1])
    assert run.result.error == pytest.approx(run.error[-1])
    assert run.cost[0] == pytest.approx(sum((np.hypot([2.5, 1.5], 2.5) - 1) ** 2))
    assert np.isnan(run.clearance).all()
    assert [run.links_at(t) for t in (-1, 0.2, 0.4)] == [[], [("a", "b")], [("b", "a")]]


@pytest.mark.parametrize("name", ["trajectory.csv", "metrics.csv", "links.jsonl"])
def test_a_file_torn_anywhere_gives_only_true_values(folder, name):
    whole, content = load_run(FORMAT_1_RUN), (folder / name).read_bytes()
    (folder / "result.json").unlink()
    known = []
    for length in [*range(0, len(content), len(content) // 12), len(content)]:
        (folder / name).write_bytes(content[:length])
        run = load_run(folder)
        for array in ARRAYS:
            part, truth = getattr(run, array), getattr(whole, array)[: len(run.t)]
            assert np.all((part == truth) | np.isnan(part))
        assert run.result.cut_short
        assert run.links_at(0.0) in ([], whole.links_at(0.0))
        known.append(np.isfinite(run.positions).sum() + len(run.links_at(1.0)))
    assert known == sorted(known)
    assert known[0] < known[-1]


def test_without_a_result_each_robots_last_row_is_scored(folder):
    recorded = load_run(folder).result
    (folder / "result.json").unlink()
    result = load_run(folder).result
    assert (result.converged, result.cut_short, result.time) == (False, True, 1.0)
    assert result.error == pytest.approx(recorded.error)
    assert result.robots["a"].position == pytest.approx(recorded.robots["a"].position)
    assert result.robots["a"].place == "unknown"


def test_a_robot_that_a_snapshot_lacks_is_nan_and_a_repeated_time_counts_once(tmp_path):
    r1, r3 = status("r1", [1, 1]), status("r3", [3, 3])
    record(tmp_path, trio(), [snapshot(0, r3), snapshot(1, r3), snapshot(1, r1, r3)])
    np.testing.assert_equal(
        load_run(tmp_path).positions[..., 0], [[np.nan] * 2 + [3], [1, np.nan, 3]]
    )


def test_tables_saved_by_a_spreadsheet_or_with_more_columns_read_the_same(folder):
    for name in ("trajectory.csv", "metrics.csv"):
        edit(folder / name, lambda text: b"\xef\xbb\xbf" + text.replace(b"\n", b",more\r\n"))
    for array in ARRAYS:
        np.testing.assert_equal(*(getattr(load_run(f), array) for f in (folder, FORMAT_1_RUN)))


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("trajectory.csv", b"estimate_x", b"guess_x", "no column estimate_x"),
        ("trajectory.csv", b"0.2,a,", b"0.2,c,", "names a robot that is not in"),
        ("trajectory.csv", b"0,a,-3", b"0,a,three", "'0,a,three.* not a number"),
        ("metrics.csv", b"\n0.2,", b"\n0.1\n0.2,", "'0.1' is too short"),
        ("result.json", b'"format": 1', b'"format": 2', "format 2"),
        ("result.json", b'"format"', b'"form"', "lacks 'format'"),
        ("result.json", b"{", b"", "line 1"),
        ("result.json", b'"time": 1.0', b'"time": "late"', "str"),
        ("result.json", b'"a"', b'"c"', "not those of scenario.yaml"),
        ("links.jsonl", b'"a"', b'"c"', "names 'c'"),
        ("scenario.yaml", b"robots", b"robts", "robots"),
    ],
)
def test_a_damaged_file_is_named_with_the_cause(folder, name, old, new, cause):
    edit(folder / name, lambda text: text.replace(old, new))
    with pytest.raises(InputError, match=f"(?s){name}.*{cause}"):
        load_run(folder).links_at(0.0)


def _reordered(text):
    header, *rows = text.splitlines()
    return "".join(",".join(line.split(",")[::-1]) + "\n" for line in [header, *rows[::-1]])


RESAVED = {
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "quotes": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text).encode(),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "quoted decimal commas": lambda text: re.sub(r"(-?\d+)\.([^,\n]+)", r'"\1,\2"', text).encode(),
    "UTF-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "no last newline": lambda text: text.rstrip("\n").encode(),
    "CRLF without the last": lambda text: text.rstrip("\n").replace("\n", "\r\n").encode(),
    "title and blank rows": lambda text: f"Café\n\n{text},,,\n\n".encode("cp1252"),
    "reordered": lambda text: _reordered(text).encode(),
    "sorted by robot": lambda text: "".join(
        sorted(text.splitlines(True), key=lambda row: (row[0] != "t", row.split(",")[1]))
    ).encode(),
}


@pytest.mark.parametrize("form", RESAVED)
@pytest.mark.parametrize("name", ["trajectory.csv", "metrics.csv"])
def test_a_table_that_was_saved_again_gives_the_same_run(folder, name, form, monkeypatch):
    clean = load_run(folder)
    edit(folder / name, lambda content: RESAVED[form](content.decode()))
    monkeypatch.setattr(reader, "_THIN_SNAPSHOTS", 5)
    whole, thin = load_run(folder), load_run(folder, thin=True)
    assert len(thin.t) > 0
    for array in ARRAYS:
        np.testing.assert_equal(getattr(whole, array), getattr(clean, array))
        same = clean.select(np.isin(clean.t, thin.t))
        np.testing.assert_equal(getattr(thin, array), getattr(same, array))


@pytest.mark.parametrize("form", ["CR", "no last newline", "CRLF without the last"])
def test_links_that_were_saved_again_are_the_same(folder, form):
    edit(folder / "links.jsonl", lambda content: RESAVED[form](content.decode()))
    clean, run = load_run(FORMAT_1_RUN), load_run(folder)
    assert list(map(run.links_at, run.t)) == list(map(clean.links_at, run.t))


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("trajectory.csv", lambda text: text[:-40], "too short"),
        ("trajectory.csv", lambda text: text[: text.index(b"0.8,a")], "no row for t = 0.8"),
        ("metrics.csv", lambda text: text.replace(b"\n0.4,", b"\n0.5,"), "no row for t = 0.4"),
        ("metrics.csv", lambda text: text.replace(b".", b","), "more cells than the header"),
        ("metrics.csv", lambda text: text.replace(b"\n0.4,", b'\n"0,4",'), "mixes decimal"),
        ("trajectory.csv", lambda text: text.replace(b"0,a,-3", b"0,a,"), "has no x"),
        ("trajectory.csv", lambda text: text.replace(b"\n0,a", b"\ninf,a"), "not finite"),
        ("metrics.csv", lambda text: re.sub(rb"[\d.]+,\n", b",\n", text), "cost has been emptied"),
    ],
)
def test_a_finished_run_never_loses_a_row_in_silence(folder, name, change, cause):
    edit(folder / name, change)
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        load_run(folder)


def test_thinning_is_bounded_and_keeps_the_ends_and_the_extremes(tmp_path, monkeypatch):
    monkeypatch.setattr(reader, "_THIN_ROWS", 3 * 60)
    gaps = np.full(500, 1.0)
    gaps[333], gaps[444] = 0.25, 9.0
    scenario = trio(defaults={"base": {"type": "holonomic", "radius": 0.1}})
    pairs = ((status("r1", [0, 0]), status("r2", [gap, 0])) for gap in gaps)
    record(tmp_path, scenario, (snapshot(k / 3, *pair) for k, pair in enumerate(pairs)))
    whole, thin = load_run(tmp_path), load_run(tmp_path, thin=True)
    assert len(thin.t) <= 60
    assert set(whole.t[[0, 1, 333, 444, 499]]) <= set(thin.t)
    for array in ARRAYS:
        same = whole.select(np.isin(whole.t, thin.t))
        np.testing.assert_equal(getattr(thin, array), getattr(same, array))


def test_seeking_by_time_agrees_with_reading_every_line(tmp_path):
    rng = np.random.default_rng(0)
    times = np.sort(rng.integers(0, 30, 60))
    lines = [b"%d,%s\n" % (t, b"x" * rng.integers(0, 40)) for t in times]
    (tmp_path / "lines").write_bytes(b"".join([b"header\n", *lines, b"3"]))
    with (tmp_path / "lines").open("rb") as file:
        file.readline()
        timed = TimedLines(file, lambda line: float(line.split(b",")[0]))
        for t in range(-1, 32):
            assert list(timed.at(t)) == [lines[k] for k in np.flatnonzero(times == t)]
            assert timed.last_by(t) == [None, *lines][(times <= t).sum()]
