import json
import math

import pytest

from sdop_ros.analysis.check import check_scenario, describe, setup_warnings
from sdop_ros.analysis.check.guarantees.integrals import product_is_integrable
from sdop_ros.cli import main
from sdop_ros.protocols import Schedule
from sdop_ros.scenario import build_scenario, bundled_scenarios, load_scenario
from support.fleets import ball, robots

EXACT = {"defaults.sensing": {"type": "exact"}}
RELAY = {"protocol.type": "relay"}
BODIES = {"defaults.base": "turtlebot3_burger"}
SCAN = {"robots.0.sensing": {"type": "scan", "near": [-1.7, 0], "within": 1.2}}
POINT = {"type": "point", "center": [0, 0]}
UNSEEN = {**SCAN, "robots.0.region": None}


def power(p, a=1):
    return {"type": "power", "a": a, "b": 20, "p": p}


@pytest.mark.parametrize(
    ("powers", "integrable"),
    [([1], False), ([1.0000001], True), ([0.5, 0.5], False), ([0.51, 0.51], True), ([1, 0], False),
     ([0.7, 0.3], False), ([1, 1e-20], True), ([0, 1.5], True)],
)  # fmt: skip
def test_integrals_are_decided_exactly(powers, integrable):
    factors = [Schedule(2.0, 3.0, p) for p in powers]
    assert product_is_integrable(*factors) == integrable
    assert product_is_integrable(*factors, Schedule(0.0))


WARNED = [
    ({"graph.directed": True, "graph.phases": [[["r1", "r2"], ["r2", "r3"]]]}, False, "[r2, r1]"),
    ({"graph.phases": [[["r1", "r2"]], []]}, False, "reaches r3"),
    ({"graph.loss": 1}, False, "graph.loss"),
    ({"graph.loss": 1, **RELAY}, False, "graph.loss"),
    ({"graph.dwell": 0.025}, None, "graph.dwell"),
    ({"graph.delay": 0.1}, False, "lasting error"),
    ({"graph": {"type": "ring", "directed": True}}, False, "balanced"),
    ({"graph": {"type": "random", "directed": True}}, False, "graph.directed"),
    ({"graph": {"type": "proximity", "range": 7}}, None, "graph.range"),
    ({"protocol.stepsize": 0}, False, "stepsize is 0"),
    ({"protocol.stepsize": power(1.1)}, False, "is integrable"),
    ({"protocol.stepsize": power(0.5)}, False, "may still meet"),
    ({"protocol.stepsize": 0.1, **EXACT}, False, "apart for good"),
    ({"protocol.stepsize": power(0.7), "defaults.sensing.angle": power(0.3)}, False, "above 0.3"),
    ({"robots.1.sensing": {"angle": 0.1}}, False, "angle of r2 never fades"),
    ({"protocol.timeout": 1.5, **RELAY}, False, "window of 2 s"),
    ({**UNSEEN, "protocol.stepsize": 0.1, **EXACT}, False, "regions are disjoint"),
    ({**UNSEEN, "protocol.stepsize": 0.1, **EXACT, "defaults.margin": 2}, None, "turn out"),
    ({**BODIES, "robots.1.start": [-3, 3.19]}, True, "r1 and r2 overlap"),
    ({**BODIES, "obstacles": [ball(4, 3, 0.91)]}, True, "overlaps r2"),
    ({**BODIES, "obstacles": [ball(0, -1.1, 0.2)]}, True, "(0.000, -1.000), lies inside"),
    ({**SCAN, "robots.0.scanner.rate": 2}, None, "0.5 s apart for r1"),
    ({**SCAN, "robots.0.start": [3, 0], "robots.0.scanner.range_max": 0.5}, None, "range_max"),
    ({**SCAN, "robots.0.sensing.within": 0.9}, None, "sticks out"),
]


@pytest.mark.parametrize(("changes", "guaranteed", "words"), WARNED, ids=[w[2] for w in WARNED])
def test_each_fault_gets_a_warning(changes, guaranteed, words):
    scenario = load_scenario("paper_empty", {**changes, "tolerance": 1})
    verdict = check_scenario(scenario)
    assert verdict.guaranteed is guaranteed
    assert sum(words in warning for warning in verdict.warnings) == 1
    assert verdict.warnings == setup_warnings(scenario)
    assert all(warning in describe(verdict, scenario) for warning in verdict.warnings)


SOUND = [
    ({"protocol.stepsize": power(0.51), "defaults.sensing.angle": power(0.5)}, True, None),
    ({"defaults.sensing.angle": 0, "graph": {"type": "random"}}, True, None),
    ({"graph": {"type": "ring", "directed": True}, "robots.2": None}, True, None),
    ({"graph": {"type": "ring", "directed": True}, "protocol.stepsize": 0, **RELAY}, True, None),
    ({"graph": {"type": "ring", "dwell": 60}, "protocol.timeout": 1, **RELAY}, True, None),
    ({"graph": {"type": "ring", "delay": 0.2}}, True, "no delay"),
    ({"graph.loss": 0.3}, True, "30%"),
    ({"graph": {"type": "proximity", "range": 8}}, None, "Proximity"),
    ({"robots.0.region": POINT, "robots.0.sensing.angle": 1}, True, "A2"),
    ({"robots.2.base": {"type": "holonomic", "max_speed": 1}}, True, "speed limit (r3)"),
    ({**BODIES, "robots.1.start": [-3, 3.21], "obstacles": [ball(0, -1.3, 0.2)]}, True, "estimate"),
    ({"protocol.rate": 2}, True, "protocol.rate to 3"),
    ({"defaults.imperfections.lag": 0.1}, True, "Lag"),
    (SCAN, None, "Scan noise"),
    (UNSEEN, None, "no `region` for r1"),
]  # fmt: skip


@pytest.mark.parametrize(("changes", "guaranteed", "note"), SOUND)
def test_a_sound_scenario_gets_at_most_notes(changes, guaranteed, note):
    verdict = check_scenario(load_scenario("paper_empty", {**changes, "tolerance": 1}))
    assert (verdict.guaranteed, verdict.warnings) == (guaranteed, [])
    assert note in " ".join(verdict.notes) if note else verdict.notes == []


@pytest.mark.parametrize("name", bundled_scenarios())
def test_bundled_scenarios_get_no_warning(name):
    assert setup_warnings(load_scenario(name)) == []


def test_an_optimum_is_buried_only_if_all_of_the_optimal_set_is():
    def warnings(radius):
        fleet = robots(([5, 0], ball(0, 0, 1)))
        world = {"obstacles": [ball(0, 0, radius)], "defaults": {"base": "jackal"}}
        return setup_warnings(build_scenario({**world, "robots": fleet}))

    assert (len(warnings(0.9)), len(warnings(1.1))) == (0, 1)


def test_theorem_4_1_gives_a_figure_only_for_a_stepsize_that_does_not_fade():
    turned = {"defaults.sensing.angle": math.pi / 4, "tolerance": 9}
    steady = check_scenario(load_scenario("paper_empty", {**turned, "protocol.stepsize": 1}))
    assert steady.theorem == "7.1"
    assert steady.hull_bound == pytest.approx((2 * math.sqrt(3) + 2) * (1 + math.sqrt(3)))
    fading = check_scenario(load_scenario("paper_empty", turned))
    assert (fading.theorem, fading.hull_bound) == (None, None)


def test_the_command_on_the_papers_examples(capsys):
    def printed(name, *keys):
        assert main(["check", name, "--json"]) == 0
        return list(map(json.loads(capsys.readouterr().out).get, keys))

    keys = "intersection", "unique", "ujsc", "window", "directed", "theorem", "guaranteed"
    assert printed("paper_nonempty", *keys) == ["nonempty", False, True, 2, True, "5.1", True]
    *facts, optimum, estimate = printed("paper_empty", *keys, "optimum", "estimate")
    assert facts == ["empty", True, True, 2, False, "6.1", True]
    assert optimum == pytest.approx([0, -1], abs=1e-6)
    assert estimate["time_to_converge"] == pytest.approx(978, rel=0.1)


def test_a_duration_that_is_too_short_is_named():
    scenario = load_scenario("paper_nonempty", {"duration": 5})
    assert "`duration`" in describe(check_scenario(scenario), scenario)


def test_a_large_fleet_gets_a_short_warning():
    fleet = robots(*(([i, 0], ball(i, 1, 0.2)) for i in range(1000)))
    sensing = {"type": "angle", "angle": 0.1}
    data = {"graph": {"type": "ring"}, "defaults": {"sensing": sensing}, "robots": fleet}
    (warning,) = check_scenario(build_scenario(data)).warnings
    assert "r1, r2, r3 and 997 more" in warning


def test_a_condition_that_is_shown_in_plainer_words_keeps_its_released_key():
    scenario = load_scenario("paper_empty", RELAY)
    verdict = check_scenario(scenario)
    assert json.loads(verdict.to_json())["conditions"]["the timeout outlasts the window"]
    assert "links return before `protocol.timeout`" in describe(verdict, scenario)
