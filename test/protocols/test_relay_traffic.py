"""Relay sends little, and is still as quick and as sure as if it sent every table every period."""

import numpy as np
import pytest

from support.relay_network import RATE, Network

EXACT = 1e-6
COMPLETE, RING, ONE_WAY = {"type": "complete"}, {"type": "ring"}, {"type": "ring", "directed": True}
TURNS = {
    "type": "periodic",
    "directed": True,
    "dwell": 0.5,
    "phases": [[["r1", "r2"], ["r3", "r4"]], [["r2", "r3"], ["r4", "r5"]], [["r5", "r1"]]],
}
RANDOM = {"type": "random", "directed": True, "window": 2}
fixed_graphs = pytest.mark.parametrize(
    "graph", [COMPLETE, RING, ONE_WAY], ids=["complete", "ring", "one-way"]
)


def at_rest(count, graph, **options):
    network = Network(count, graph, **options)
    network.rounds_to_meet(EXACT)
    network.run(3)
    network.sent.clear()
    return network


@pytest.mark.parametrize(
    "graph", [COMPLETE, ONE_WAY, TURNS, RANDOM], ids=["complete", "one-way", "turns", "random"]
)
@pytest.mark.parametrize("quality", [{}, {"loss": 0.3, "delay": 0.12}], ids=["good", "poor"])
def test_it_meets_in_as_few_rounds_as_with_whole_tables(graph, quality):
    lean, whole = (Network(5, graph | quality, whole=whole) for whole in (False, True))
    assert lean.rounds_to_meet() <= whole.rounds_to_meet()
    assert sum(size for _, size in lean.sent) < 0.5 * sum(size for _, size in whole.sent)


@pytest.mark.parametrize(("graph", "rate", "size"), [(COMPLETE, 1, 16), (RING, 2, 120)])
def test_a_fleet_at_rest_sends_only_small_heartbeats(graph, rate, size):
    network = at_rest(10, graph)
    network.run(4)
    assert len(network.sent) == pytest.approx(10 * 4 * rate, rel=0.1)
    assert max(size for _, size in network.sent) <= size


def test_where_all_hear_all_nobody_passes_on_a_record():
    network = at_rest(10, COMPLETE)
    network.move("r1", [9, 9])
    network.rounds_to_meet(EXACT)
    assert max(size for _, size in network.sent) < 200


def test_a_paused_robot_falls_silent():
    protocol = Network(3, COMPLETE).robots["r1"]
    sizes = [protocol.message(tick / RATE, protocol.setup.position).size for tick in range(10)]
    assert sizes[0] > 0
    assert sizes[4:] == [0] * 6


@fixed_graphs
def test_loss_that_the_scenario_does_not_state_is_made_good_and_drops_nobody(graph):
    network = Network(5, graph, loss=0.4)
    assert network.rounds_to_meet(EXACT) < 10 * RATE
    for _ in range(15):
        network.run(1)
        assert network.counted() == {5}


@fixed_graphs
def test_a_record_whose_every_copy_was_lost_is_asked_for(graph):
    network = at_rest(5, graph)
    network.blocked = {(sender, "r3") for sender in network.robots}
    network.move("r1", [9, 9])
    network.run(3.5)
    network.blocked = set()
    assert network.rounds_to_meet() < 2 * RATE


def test_a_request_for_an_unknown_robot_waits_for_the_link_that_can_carry_it():
    network = Network(5, TURNS)
    network.blocked = {("r1", "r2")}
    network.run(8)
    network.blocked = set()
    assert network.rounds_to_meet(EXACT) < 40 * RATE


def test_robots_that_cannot_hear_each_other_on_a_complete_graph_are_linked_by_the_rest():
    network = at_rest(4, COMPLETE)
    network.blocked = {("r1", "r2")}
    for _ in range(13):
        network.run(1)
        assert network.counted() == {4}
    network.move("r1", [9, 9])
    assert network.rounds_to_meet() < RATE


@pytest.mark.parametrize(("graph", "rounds"), [(COMPLETE, 2), (RING, 2), (ONE_WAY, 6)])
@pytest.mark.parametrize("restarted", [["r2"], ["r2", "r3"]])
def test_a_restarted_robot_has_the_table_once_its_request_has_gone_round(graph, rounds, restarted):
    network = at_rest(6, graph)
    before = network.estimates
    for name in restarted:
        network.start(name)
    starts = network.estimates

    def is_back():
        moved, left = (np.abs(network.estimates - old).max(axis=1) for old in (before, starts))
        assert np.minimum(moved, left).max() < EXACT
        return moved.max() < EXACT

    assert network.rounds_until(is_back) <= rounds + len(restarted) - 1


@fixed_graphs
def test_all_drop_a_silent_robot_together_and_count_it_again_when_it_returns(graph):
    network = at_rest(8, graph)
    del network.robots["r8"]
    # A one-way ring falls apart without one of its robots.
    if graph is not ONE_WAY:
        network.run(10)
        assert network.counted() == {8}
        assert network.rounds_until(lambda: network.counted() != {8}) <= 1.5 * RATE
        assert network.rounds_until(lambda: network.counted() == {7}) <= 8
    network.run(12)
    network.start("r8")
    assert network.rounds_until(lambda: network.counted() == {8}) <= 20


def test_a_robot_that_restarted_out_of_hearing_is_counted_again():
    network = at_rest(3, COMPLETE)
    network.run(15)
    network.blocked = {arc for other in ("r1", "r2") for arc in [(other, "r3"), ("r3", other)]}
    network.start("r3")
    network.run(12)
    network.blocked = set()
    assert network.rounds_until(lambda: network.counted() == {3}) <= 2 * RATE


@pytest.mark.long
@pytest.mark.parametrize("seed", range(60))
def test_after_any_mix_of_mishaps_the_fleet_meets_and_falls_quiet(seed):
    rng = np.random.default_rng(seed)
    graph = [COMPLETE, RING, ONE_WAY, TURNS, RANDOM][seed % 5]
    quality = {"loss": rng.choice([0, 0.3]).item(), "delay": rng.choice([0, 0.22]).item()}
    network = Network(5, graph | quality, seed=seed)
    names = network.scenario.names
    for _ in range(6):
        name, mishap = names[rng.integers(5)], rng.integers(4)
        if mishap == 0:
            network.start(name)
        elif mishap == 1:
            network.robots.pop(name, None)
        elif mishap == 2:
            network.move(name, rng.uniform(-5, 5, 2))
        network.blocked = {(a, b) for a in names for b in names if rng.random() < 0.3}
        network.run(rng.choice([0.1, 1, 4, 13]))
    network.blocked = set()
    for name in (name for name in names if name not in network.robots):
        network.start(name)
    network.rounds_to_meet(EXACT)
    network.run(25)
    assert network.counted() == {5}
    assert network.rounds_to_meet(EXACT) == 0
    network.sent.clear()
    network.run(5)
    assert np.median([size for _, size in network.sent]) < 100


@pytest.mark.long
@pytest.mark.parametrize(
    ("graph", "loss"),
    [(ONE_WAY, 0.2), (ONE_WAY | {"loss": 0.5}, None), (RANDOM | {"loss": 0.3}, None)],
)
def test_a_long_lossy_chain_drops_nobody(graph, loss):
    network = Network(30, graph, loss=loss)
    network.rounds_until(lambda: network.counted() == {30})
    for _ in range(120):
        network.run(0.5)
        assert network.counted() == {30}
    network.rounds_to_meet(EXACT)
