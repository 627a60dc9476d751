import numpy as np
import pytest

from sdop_ros.agent import Agent
from sdop_ros.geometry import Pose, vector
from sdop_ros.scenario import build_scenario
from support.fleets import ball, final_positions, outcome, robots


def circle_of_discs(count):
    angles = np.linspace(0, 6, count)
    discs = [ball(2 * np.cos(a) + a / 6, 2 * np.sin(a), 0.5) for a in angles]
    return robots(
        *(([5 * np.cos(3 * a), 4 * np.sin(a)], d) for a, d in zip(angles, discs, strict=True))
    )


def command_at(agent, now, neighbours, arrived):
    agent.see_pose(now, Pose(vector([0, 0])))
    agent.announce(now)
    return agent.step(now, now, neighbours, arrived).linear


@pytest.fixture
def agent():
    fleet = robots(([0, 0], ball(3, 0, 1)), ([0, 1], ball(0, 0, 1)))
    return Agent(build_scenario({"protocol": {"stepsize": 0.5}, "robots": fleet}).robots[0].config)


def test_the_command_is_the_right_hand_side(agent):
    assert command_at(agent, 0, ["r2"], {"r2": vector([[0, 4]])}) == pytest.approx([1, 4])


def test_a_silent_neighbour_is_held_and_then_expires(agent):
    command_at(agent, 0, ["r2"], {"r2": vector([[0, 4]])})
    assert command_at(agent, 0.9, ["r2"], {}) == pytest.approx([1, 4])
    assert command_at(agent, 1.1, ["r2"], {}) == pytest.approx([1, 0])


def test_a_link_that_closes_is_forgotten(agent):
    command_at(agent, 0, ["r2"], {"r2": vector([[0, 4]])})
    assert command_at(agent, 0.05, [], {}) == pytest.approx([1, 0])
    assert command_at(agent, 0.1, ["r2"], {}) == pytest.approx([1, 0])


def test_a_low_rate_is_stable_and_keeps_the_equilibrium():
    def settled(rate, duration):
        protocol = {"rate": rate, "stepsize": 1}
        fleet = {"duration": duration, "protocol": protocol, "robots": circle_of_discs(12)}
        return final_positions(build_scenario(fleet))

    assert settled(1, 400) == pytest.approx(settled(20, 30), abs=1e-6)


def test_a_low_rate_keeps_the_optimum_on_a_switching_graph():
    star = [["r1", f"r{i}"] for i in range(2, 9)]
    scenario = build_scenario(
        {
            "duration": 1500,
            "protocol": {"rate": 1, "stepsize": {"type": "harmonic", "a": 10, "b": 10}},
            "graph": {"type": "periodic", "phases": [star, [["r1", "r2"]]]},
            "robots": circle_of_discs(8),
        }
    )
    assert outcome(scenario).error < 0.04
