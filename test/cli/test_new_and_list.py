import json

import pytest

from sdop_ros.analysis.check import check_scenario
from sdop_ros.cli import main
from sdop_ros.motion import PROFILES
from sdop_ros.scenario import bundled_scenarios, load_scenario
from support.fleets import outcome


def new(folder, count, base, protocol="projection"):
    path = folder / "my fleet.yaml"
    assert main(["new", str(path), "-n", str(count), "--base", base, "--protocol", protocol]) == 0
    return path


@pytest.mark.parametrize("count", [1, 2, 40])
@pytest.mark.parametrize("base", PROFILES)
def test_a_starter_passes_the_check(tmp_path, count, base):
    scenario = load_scenario(new(tmp_path, count, base))
    assert [robot.config.base for robot in scenario.robots] == [PROFILES[base]] * count
    verdict = check_scenario(scenario)
    assert (verdict.guaranteed, verdict.warnings) == (True, [])
    assert verdict.estimate.time_to_converge < scenario.duration / 2


QUICK = [(3, "point", "projection"), (3, "turtlebot3_burger", "relay")]
SLOW = [(n, base, "projection") for n, base in zip((20, 1, 6, 2, 4), PROFILES, strict=False)]


@pytest.mark.parametrize(
    ("count", "base", "protocol"),
    [*QUICK, *(pytest.param(*row, marks=pytest.mark.long) for row in SLOW)],
)
def test_a_starter_converges_in_half_its_time(tmp_path, count, base, protocol):
    result = outcome(load_scenario(new(tmp_path, count, base, protocol), {"duration": 60}))
    assert result.converged
    assert result.min_clearance is None or result.min_clearance > 0


def test_a_file_is_replaced_only_on_request(tmp_path, capsys):
    path = tmp_path / "fleet.yaml"
    path.write_text("mine")
    assert (main(["new", str(path)]), path.read_text()) == (2, "mine")
    assert "--overwrite" in capsys.readouterr().err
    assert main(["new", str(path), "--overwrite"]) == 0
    capsys.readouterr()
    assert main(["check", str(path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["guaranteed"] is True
    assert (main(["new"]), capsys.readouterr().out) == (0, path.read_text())


def test_no_robots_and_no_folder_are_bad_input(tmp_path):
    assert main(["new", str(tmp_path / "fleet.yaml"), "--robots", "0"]) == 2
    assert main(["new", str(tmp_path / "absent" / "fleet.yaml")]) == 2
    assert list(tmp_path.iterdir()) == []


def test_list_shows_every_bundled_scenario(capsys):
    assert main(["list"]) == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines()[1:]]
    assert [row[0] for row in rows] == list(bundled_scenarios())
    assert ["paper_empty", "3", "projection"] in [row[:3] for row in rows]
