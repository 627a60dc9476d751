"""What `sdop check` says beforehand is what long simulations show."""

import pytest

from benchmarks.check import SET_UPS
from sdop_ros.analysis.check import check_scenario
from sdop_ros.scenario import load_scenario
from support.fleets import outcome

# The paper's conditions are sufficient and not necessary: these meet without a promise.
LUCKY = {
    "intersecting, constant α and θ",
    "disjoint, α with p = 0.5",
    "disjoint, directed and balanced",
    "disjoint, switching links, delay 0.6 s",
}
QUICK = {
    "intersecting, directed",
    "intersecting, α with p = 2",
    "disjoint",
    "disjoint, constant α",
    "disjoint, directed and unbalanced",
    "relay, timeout 2 s, window 10 s",
}


@pytest.mark.parametrize(
    "set_up",
    [
        pytest.param(s, id=s.title, marks=() if s.title in QUICK else pytest.mark.long)
        for s in SET_UPS
    ],
)
def test_the_verdict_and_the_estimate(set_up):
    scenario = set_up.scenario()
    verdict, result = check_scenario(scenario), outcome(scenario)
    assert verdict.guaranteed == (result.converged and set_up.title not in LUCKY)
    assert bool(verdict.warnings) != verdict.guaranteed
    estimate, config = verdict.estimate, scenario.robots[0].config
    assert (estimate.time_to_converge is not None) == result.converged
    if estimate.error is not None:
        assert estimate.error == pytest.approx(result.error, rel=0.2)
    if result.converged and not (config.loss or config.delay):
        assert estimate.time_to_converge == pytest.approx(result.time_to_converge, rel=0.4)


def test_a_random_graph_with_a_long_window_is_sampled_until_it_connects():
    scenario = load_scenario("paper_nonempty", {"graph": {"type": "random", "window": 200}})
    assert check_scenario(scenario).estimate.time_to_converge is not None
