"""Each theorem, beside a set-up that breaks its conditions wherever the paper gives one."""

import math

import numpy as np
import pytest

from sdop_ros.analysis.optimum import OptimalSet, cost, residuals
from sdop_ros.geometry import Polytope
from sdop_ros.scenario import build_scenario, load_scenario
from sdop_ros.sim import run_fleet
from support.fleets import ball, final_positions, outcome, positions, robots

EXACT = {"type": "exact"}


def example(name, duration, stepsize, sensing, **changes):
    settings = {"protocol": {"rate": 5, "stepsize": stepsize}, "defaults.sensing": sensing}
    return load_scenario(name, {"duration": duration, **settings, **changes})


def turned(angle):
    return {"type": "angle", "mode": "fixed", "angle": angle}


@pytest.mark.parametrize("degrees", [10, 45, 60, 85])
def test_4_1_states_stay_bounded_at_any_angle(degrees):
    far_starts = {"robots.0.start": [300, 0], "robots.1.start": [-100, 400]}
    scenario = example("paper_empty", 100, 1, turned(math.radians(degrees)), **far_starts)
    hull = Polytope(np.vstack([region.outline() for region in scenario.regions]))
    away = [max(map(hull.distance, positions(snapshot))) for snapshot in run_fleet(scenario)]
    diameter, tangent = 2 * math.sqrt(3) + 2, math.tan(math.radians(degrees))
    assert max(away) == away[0]
    assert max(away[-100:]) <= diameter * (tangent + math.sqrt(tangent**2 + 2 * tangent))


def test_5_1_directed_graphs_converge_into_the_intersection():
    fading = turned({"type": "harmonic", "a": 5, "b": 5})
    result = outcome(example("paper_nonempty", 200, {"type": "harmonic", "a": 20, "b": 20}, fading))
    assert result.error < 1e-3


def test_5_1_an_integrable_stepsize_stops_short():
    integrable = {"type": "power", "a": 0.2, "b": 1, "p": 2}
    errors = [outcome(example("paper_nonempty", t, integrable, EXACT)).error for t in (200, 600)]
    assert errors[1] > 0.99 * errors[0] > 0.3


def test_6_1_undirected_graphs_converge_to_the_optimum():
    harmonic = {"type": "harmonic", "a": 4, "b": 4}
    early, late = (outcome(example("paper_empty", t, harmonic, EXACT)) for t in (200, 1000))
    assert late.optimum == pytest.approx([0, -1], abs=1e-6)
    assert late.error < min(0.012, early.error / 4)


def test_6_1_a_constant_stepsize_leaves_a_lasting_error():
    errors = [outcome(example("paper_empty", t, 0.3, EXACT)).error for t in (200, 600)]
    assert errors[1] == pytest.approx(errors[0], rel=0.01)
    assert errors[1] > 0.3


def test_6_1_unbalanced_directed_links_settle_in_the_wrong_place():
    phases = [
        [["r2", "r1"], ["r3", "r1"], ["r1", "r2"]],
        [["r1", "r3"], ["r1", "r2"], ["r2", "r1"], ["r2", "r3"]],
    ]
    graph = {"type": "periodic", "directed": True, "phases": phases}
    scenario = example(
        "paper_empty", 1000, {"type": "harmonic", "a": 8, "b": 8}, EXACT, graph=graph
    )
    assert 0.2 < outcome(scenario).error < 0.4


def test_6_2_every_optimal_point_has_the_same_residuals():
    left, right = ({"type": "box", "center": [x, 0], "size": [2, 4]} for x in (-2, 2))
    meetings = []
    for height in (-1.5, 1.0):
        fleet = robots(([-4, height], left), ([3, height], right))
        protocol = {"rate": 5, "stepsize": {"type": "harmonic", "a": 2, "b": 2}}
        scenario = build_scenario({"duration": 300, "protocol": protocol, "robots": fleet})
        meetings.append(final_positions(scenario).mean(axis=0))
    regions = scenario.regions
    assert np.linalg.norm(meetings[0] - meetings[1]) > 2
    for meeting in meetings:
        assert cost(regions, meeting) == pytest.approx(2, abs=1e-3)
        assert residuals(regions, meeting) == pytest.approx(OptimalSet(regions).residuals, abs=1e-3)


def test_7_1_the_error_shrinks_with_the_stepsize():
    errors = [outcome(example("paper_empty", 400, a, EXACT)).error for a in (0.4, 0.1, 0.025)]
    assert errors[0] > 2 * errors[1] > 4 * errors[2]


def test_7_1_the_error_shrinks_with_the_angle():
    def error(angle):
        fleet = robots(([-3, 1], ball(-3, 0, 2)), ([1, 1], ball(0.5, 0, 0.5)))
        fleet[0]["sensing"] = turned(angle)
        protocol = {"rate": 5, "stepsize": 0.05}
        return outcome(
            build_scenario({"duration": 300, "protocol": protocol, "robots": fleet})
        ).error

    assert error(0.6) > 1.5 * error(0.3) > 1.5**2 * error(0.1)
