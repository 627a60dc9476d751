import numpy as np
import pytest

from sdop_ros.geometry import vector
from sdop_ros.network import (
    Channel,
    PeriodicGraph,
    ProximityGraph,
    RandomGraph,
    arcs_of,
    links_from,
)
from sdop_ros.network.links import strong_components

NAMES = ("a", "b", "c")


def periodic(phases, *, directed):
    return PeriodicGraph(
        NAMES, [links_from(NAMES, p, directed=directed) for p in phases], dwell=0.1
    )


@pytest.mark.parametrize(
    ("phases", "directed", "window"),
    [
        ([["ab", "bc"]], False, 0.1),
        ([["ab"], ["bc"]], False, 0.2),
        ([["ab"], ["bc"]], True, None),
        ([["ab"], ["bc"], ["ca"]], True, 0.3),
        ([[], ["ab", "bc"], ["ab", "bc"], [], []], False, 0.4),
        ([["ab"]], False, None),
    ],
)
def test_ujsc_window(phases, directed, window):
    assert periodic(phases, directed=directed).window == pytest.approx(window)


def test_b_hears_a_and_phases_switch_on_time():
    graph = periodic([["ab"], ["bc"]], directed=True)
    assert graph.links(graph.phase_at(0.299), {}) == {"a": (), "b": ("a",), "c": ()}
    assert graph.links(graph.phase_at(0.3), {}) == {"a": (), "b": (), "c": ("b",)}
    assert graph.senders("c") == ("b",)


def test_a_graph_is_directed_only_if_some_link_lacks_its_reverse():
    assert not periodic([["ab", "ba"]], directed=True).directed
    assert PeriodicGraph.ring(NAMES, directed=True).directed
    assert not PeriodicGraph.complete(NAMES).directed


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("window", [1, 2, 3, 4, 7])
def test_random_graphs_connect_in_every_window(window, directed):
    names = [f"r{i}" for i in range(9)]
    graph = RandomGraph(names, dwell=1, directed=directed, window=window, seed=4)
    phases = [graph.links(phase, {}) for phase in range(40)]
    for first in range(40 - window):
        assert len(strong_components(names, arcs_of(*phases[first : first + window]))) == 1
    assert phases[0] != phases[20]
    assert phases[7] == graph.links(7, {})


def test_proximity_links_robots_within_range():
    positions = {"a": vector([0, 0]), "b": vector([1, 0]), "c": vector([2.5, 0])}
    links = ProximityGraph(NAMES, dwell=1, reach=1.2).links(0, positions)
    assert links == {"a": ("b",), "b": ("a",), "c": ()}


def test_a_channel_drops_its_share_and_all_on_closed_links():
    channel = Channel(loss=0.3, delay=0, rng=np.random.default_rng(0))
    arrivals = [channel.deliver(tick, {"a": 1, "b": 2}, ["a"]) for tick in range(2000)]
    assert sum("a" in arrived for arrived in arrivals) == pytest.approx(1400, abs=60)
    assert not any("b" in arrived for arrived in arrivals)


def test_a_channel_delays():
    channel = Channel(loss=0, delay=0.15, rng=np.random.default_rng(0))
    arrivals = [channel.deliver(tick / 20, {"a": tick}, ["a"]).get("a") for tick in range(6)]
    assert arrivals == [None, None, None, 0, 1, 2]
