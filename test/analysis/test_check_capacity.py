"""What `sdop check` says of traffic, radio range and fleets that are too large."""

import json

import pytest
import yaml

from sdop_ros.analysis.check import check_scenario, describe, setup_warnings
from sdop_ros.cli import main
from sdop_ros.errors import InputError
from sdop_ros.scenario import build_scenario, limits
from support.fleets import ball, robots

BURGERS = {"base": "turtlebot3_burger", "safety": {"require_scan": True}}


def row(count, protocol="relay", graph="ring", **keys):
    fleet = robots(*(([0.8 * i, 0], ball(0.8 * i, 1, 0.2)) for i in range(count)))
    graph = {"type": graph} if isinstance(graph, str) else graph
    return {"protocol": {"type": protocol}, "graph": graph, "robots": fleet, **keys}


def check(*arguments, **keys):
    return check_scenario(build_scenario(row(*arguments, **keys)))


def test_traffic_is_given_in_words_and_in_json():
    scenario = build_scenario(row(10, graph="complete", defaults=BURGERS))
    verdict = check_scenario(scenario)
    # `benchmarks.traffic` measured 1.6 Mbit/s.
    assert json.loads(verdict.to_json())["traffic"]["parked"] == pytest.approx(1.6, rel=0.2)
    assert verdict.traffic.driving > 1.5 * verdict.traffic.parked
    assert "Mbit/s in all while driving" in describe(verdict, scenario)
    assert verdict.traffic.warning is None


def test_more_traffic_than_wifi_carries_is_a_warning_of_the_check_but_not_of_a_simulation():
    scenario = build_scenario(row(30, "projection", "complete"))
    verdict = check_scenario(scenario)
    assert "Wi-Fi carries about 10. Use a sparser graph" in verdict.traffic.warning
    assert f"warning: {verdict.traffic.warning}" in describe(verdict, scenario)
    assert verdict.warnings == setup_warnings(scenario) == []
    assert check(30, "projection", "ring").traffic.warning is None


@pytest.mark.parametrize(
    ("count", "reach", "defaults", "expected"),
    [
        (10, 0.3, BURGERS, ["touch", "parking group"]),
        (10, 0.6, BURGERS, ["keep to 0.12 m/s", "parking group"]),
        (10, 1.0, BURGERS, ["parking group"]),
        (10, 1.4, BURGERS, []),
        (10, 0.6, {}, []),
        (1, 0.1, BURGERS, []),
        (2, 9.0, {"base": {"type": "holonomic", "radius": 0.1}}, ["keep to 3."]),
    ],
)
def test_a_range_that_is_too_short_for_bodies(count, reach, defaults, expected):
    found = check(count, graph={"type": "proximity", "range": reach}, defaults=defaults).hazards
    assert len(found) == len(expected)
    assert all(words in text for words, text in zip(expected, found, strict=True))


@pytest.mark.parametrize(
    ("limit", "most", "keys", "words"),
    [
        ("MAX_RELAY_ROBOTS", 4, {}, "too many for the relay protocol"),
        ("MAX_BODIES", 4, {"protocol": "projection", "defaults": BURGERS}, "have a body"),
        ("MAX_LINKS_IN_RANGE", 12, {"graph": {"type": "proximity", "range": 9}}, "links in range"),
    ],
)
def test_a_fleet_past_a_limit_opens_but_is_not_runnable(monkeypatch, limit, most, keys, words):
    monkeypatch.setattr(limits, limit, most)
    limits.require_runnable(build_scenario(row(4, **keys)))
    scenario = build_scenario(row(5, **keys))
    with pytest.raises(InputError, match=words):
        limits.require_runnable(scenario)


def test_the_check_says_that_a_fleet_is_too_large(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(limits, "MAX_RELAY_ROBOTS", 4)
    (path := tmp_path / "fleet.yaml").write_text(yaml.safe_dump(row(5)))
    assert main(["check", str(path)]) == 0
    assert "the run will go wrong. 5 robots are too many" in capsys.readouterr().out


def test_relays_limit_falls_as_records_grow():
    assert [limits.max_relay_robots(dimension) for dimension in (1, 2, 3)] == [5000, 5000, 3708]
