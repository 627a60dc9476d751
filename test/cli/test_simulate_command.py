import io
import json
import signal
import sys
from collections import Counter

import pytest

from sdop_ros.analysis.observer import Observer
from sdop_ros.cli import main
from support.recordings import table, trio


@pytest.fixture
def simulate(tmp_path, monkeypatch):
    """Runs `sdop simulate` on a small scenario with some keys changed, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*options, **keys):
        (tmp_path / "fleet.yaml").write_bytes(trio(**keys).source)
        return main(["simulate", "fleet.yaml", *options])

    return run


def test_the_exit_status_tells_converged_from_not_and_from_bad_input(simulate, capsys):
    assert simulate(tolerance=5) == 0
    assert capsys.readouterr().out.startswith("Converged")
    assert simulate() == 1
    assert capsys.readouterr().out.startswith("Not converged")
    assert main(["simulate", "absent.yaml", "--json"]) == 2
    out, err = capsys.readouterr()
    assert out == ""
    assert "absent.yaml" in err


@pytest.mark.parametrize("rate", ["0", "-1", "nan", "fast"])
def test_a_bad_record_rate_is_refused(simulate, capsys, rate):
    with pytest.raises(SystemExit, match="2"):
        simulate("--record-rate", rate)
    assert "above 0" in capsys.readouterr().err


def test_json_is_alone_on_standard_output_and_is_what_was_recorded(simulate, capsys, tmp_path):
    dented = {"type": "polytope", "vertices": [[0, 9], [4, 9], [2, 13], [2, 10]]}
    simulate("--json", "--out", "run", obstacles=[dented])
    out, err = capsys.readouterr()
    assert json.loads(out) == json.loads((tmp_path / "run" / "result.json").read_text())
    assert "warning" in err


def test_the_seed_alone_decides_the_run(simulate, tmp_path):
    chancy = {"graph": {"type": "random", "loss": 0.3}}
    chancy["defaults"] = {"sensing": {"type": "angle", "angle": 0.2}}
    for folder, seed in {"first": 1, "again": 1, "other": 2}.items():
        simulate("--out", folder, seed=seed, **chancy)
    for name in ("trajectory.csv", "metrics.csv", "links.jsonl", "result.json"):
        first, again, other = (
            (tmp_path / f / name).read_text() for f in ("first", "again", "other")
        )
        assert first == again != other


@pytest.mark.parametrize("rate", [0.5, 1, 3, 7, 20])
def test_every_second_has_five_rows_for_each_robot_at_any_control_rate(simulate, tmp_path, rate):
    simulate("--out", "run", duration=3, protocol={"rate": rate})
    rows = table(tmp_path / "run" / "trajectory.csv")
    counts = Counter((row["robot"], int(float(row["t"]))) for row in rows)
    assert all(counts[name, second] >= 5 for name in ("r1", "r2", "r3") for second in range(3))


def test_an_earlier_run_is_replaced_only_on_request(simulate, capsys, tmp_path):
    simulate("--out", "run")
    earlier = (tmp_path / "run" / "trajectory.csv").read_text()
    assert simulate("--out", "run", duration=1) == 2
    assert "--overwrite" in capsys.readouterr().err
    assert (tmp_path / "run" / "trajectory.csv").read_text() == earlier
    assert simulate("--out", "run", "--overwrite", "--record-rate", "1", duration=1) == 1
    assert len(table(tmp_path / "run" / "trajectory.csv")) == 2 * 3


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_ends_the_run_and_keeps_the_recording(simulate, tmp_path, monkeypatch, number):
    add, handler = Observer.add, signal.getsignal(number)

    def add_and_signal(self, snapshot):
        if snapshot.t == 1.0:
            assert signal.getsignal(number) is not handler
            signal.raise_signal(number)
        return add(self, snapshot)

    monkeypatch.setattr(Observer, "add", add_and_signal)
    assert simulate("--out", "run", tolerance=50) == 1
    result = json.loads((tmp_path / "run" / "result.json").read_text())
    assert (result["cut_short"], result["converged"], result["time"]) == (True, False, 1.0)
    assert len(table(tmp_path / "run" / "trajectory.csv")) == 6 * 3
    assert signal.getsignal(number) is handler


@pytest.mark.parametrize("terminal", [True, False])
def test_the_progress_bar_shows_only_on_a_terminal(simulate, monkeypatch, terminal):
    class Stream(io.StringIO):
        def isatty(self):
            return terminal

    monkeypatch.setattr(sys, "stderr", stream := Stream())
    simulate()
    assert ("t = 0 of 2 s" in stream.getvalue()) is terminal
