"""Section 8 against scipy's DOP853 at a relative tolerance of 1e-10, restarted at each switch."""

import numpy as np
import pytest

from sdop_ros.scenario import load_scenario
from support.fleets import final_positions

AT_10_S = {
    ("nonempty", "exact"): [[-0.353904, -0.036629], [-0.158894, -0.049160], [-0.435538, -0.049739]],
    ("nonempty", "fixed"): [[-0.349262, -0.020942], [-0.156428, -0.035702], [-0.427854, -0.039690]],
    ("empty", "exact"): [[-0.222397, -0.454702], [0.213330, -0.517581], [0.205587, -1.690124]],
}


def miss(positions, expected):
    return np.linalg.norm(positions - expected, axis=1).max()


@pytest.mark.parametrize(("example", "sensing"), AT_10_S)
def test_the_first_ten_seconds(example, sensing):
    changes = {"duration": 10, "protocol.rate": 1000}
    if sensing == "exact":
        changes["defaults.sensing"] = {"type": "exact"}
    positions = final_positions(load_scenario(f"paper_{example}", changes))
    assert miss(positions, AT_10_S[example, sensing]) < 0.005


def test_the_end_of_the_empty_example():
    expected = [[-0.006700, -0.984726], [0.004428, -0.987733], [0.009855, -1.023164]]
    assert miss(final_positions(load_scenario("paper_empty")), expected) < 0.002


def test_the_end_of_the_nonempty_example():
    scenario = load_scenario("paper_nonempty")
    positions = final_positions(scenario)
    assert miss(positions, [0.000261, -0.022824]) < 0.05
    assert max(region.distance(at) for region in scenario.regions for at in positions) < 0.001
