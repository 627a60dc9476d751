"""What goes wrong is said first, with its cause, and in the caller's own terms."""

import errno

import pytest

import sdop_ros
from sdop_ros.analysis.recording import recorder
from sdop_ros.cli import main
from support.fleets import ball
from support.recordings import trio

TOUCHING = [
    *("--set", "defaults.base={type: holonomic, radius: 0.1, max_speed: 5}"),
    *("--set", "robots.r2.start=[-3.1, 3]", "--set", "protocol={type: relay}"),
    *("--set", "defaults.sensing=null", "--set", "duration=12"),
]


@pytest.mark.parametrize(
    ("settings", "opening"),
    [
        (["defaults.base=jackal", f"obstacles={[ball(-3, 3, 1)]}"], "obstacle overlaps r1"),
        (["duration=100"], "probably end too soon"),
    ],
)
def test_check_opens_with_what_will_go_wrong(settings, opening, capsys):
    assert main(["check", "paper_empty", *(f"--set={setting}" for setting in settings)]) == 0
    first_line = capsys.readouterr().out.splitlines()[0]
    assert opening in first_line
    assert "hold" not in first_line


@pytest.mark.parametrize(("options", "status"), [([], 0), (["--strict"], 1)])
def test_contact_is_a_warning_and_under_strict_a_failure(options, status, capsys):
    assert main(["simulate", "paper_empty", *TOUCHING, "--json", *options]) == status
    assert "warning: there was contact" in capsys.readouterr().err


def test_the_python_api_names_its_own_argument_for_overwriting(tmp_path):
    sdop_ros.simulate(trio(), out=tmp_path)
    with pytest.raises(sdop_ros.InputError, match=r"with overwrite=True\.$"):
        sdop_ros.simulate(trio(), out=tmp_path)


@pytest.mark.parametrize("name", [recorder.TRAJECTORY, recorder.METRICS, recorder.LINKS])
def test_a_full_disk_names_the_file(name, tmp_path, monkeypatch):
    monkeypatch.setattr(recorder, "claim_folder", lambda *_, **__: None)
    monkeypatch.setattr("sdop_ros.api.claim_folder", recorder.claim_folder)
    (tmp_path / name).symlink_to("/dev/full")
    with pytest.raises(OSError, match=f"cannot write {tmp_path / name}: No space") as raised:
        sdop_ros.simulate(trio(), out=tmp_path)
    assert raised.value.errno == errno.ENOSPC
    assert isinstance(raised.value, sdop_ros.InputError)


@pytest.mark.parametrize("command", ["sweep paper_empty --out", "check paper_empty --plot"])
def test_a_full_disk_names_a_table_or_figure(command, tmp_path, capsys):
    (path := tmp_path / "full.png").symlink_to("/dev/full")
    assert main([*command.split(), str(path)]) == 2
    assert f"cannot write {path}: No space left" in capsys.readouterr().err
