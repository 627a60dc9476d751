"""The logic behind the fleet's clock, without a network."""

from dataclasses import replace

import pytest

from sdop_ros.network import PeriodicGraph
from sdop_ros.nodes.clocks import StampAge
from sdop_ros.nodes.fleet_view import FleetView
from sdop_ros.nodes.switchboard import Switchboard
from sdop_ros.nodes.wire import FleetState, GraphMessage, Mode, Report

OLD_RUN = FleetState(run="old", mode=Mode.RUNNING, t=50.0)


def graph_message(fleet):
    return GraphMessage(scenario="", fleet=fleet, links={"a": ("b",)}, stamp=60.0, until=60.2)


@pytest.fixture
def board():
    return Switchboard(PeriodicGraph.complete(["a", "b", "c"]))


def test_t_stands_still_while_paused_or_stopped_in_an_emergency(board):
    board.start(10)
    board.stop(12)
    board.start(20)
    board.set_estop(21, True)
    board.set_estop(30, False)
    assert board.state(34).t == 7


def test_t_is_never_negative(board):
    board.start(10.001)
    assert board.state(10).t == 0


def test_an_undirected_link_is_cut_both_ways(board):
    board.set_cut(0, "a-b")
    assert board.links(0, {}) == {"a": ("c",), "b": ("c",), "c": ("a", "b")}


def test_a_stop_given_to_a_new_manager_outranks_what_agents_remember(board):
    board.stop(0)
    assert board.learn_from(1, OLD_RUN)
    assert board.state(9) == replace(OLD_RUN, mode=Mode.PAUSED)


def test_an_emergency_stop_survives_the_managers_restart(board):
    board.learn_from(1, replace(OLD_RUN, estop=True))
    assert board.state(9).estop


def test_an_agent_ignores_a_new_manager_until_it_has_learnt_the_time():
    view = FleetView()
    view.hear(0, graph_message(OLD_RUN))
    view.hear(1, graph_message(FleetState(run="new", mode=Mode.RUNNING)))
    assert view.state(2).t == 52


def test_messages_survive_the_wire_and_malformed_ones_are_refused():
    message = graph_message(OLD_RUN)
    assert GraphMessage.from_json(message.to_json()) == message
    for text in ("", "[]", "7", '{"format": 2}', message.to_json().replace("50.0", "NaN")):
        assert GraphMessage.from_json(text) is None
        assert Report.from_json(text, 2) is None


def test_stamps_on_the_nodes_clock_are_taken_at_their_word():
    age = StampAge()
    assert age(100.0, 100.02) == pytest.approx(0.02)
    assert [age(100.0 + t, 102.0 + t) for t in range(9)] == [2.0] * 9


def test_stamps_on_another_clock_are_fresh_until_they_freeze():
    age = StampAge()
    assert [age(5.0 + t / 4, 1000.0 + t / 4) for t in range(5)] == [0.0] * 5
    assert [age(6.0, 1001.0 + t / 4) for t in (1, 2, 3)] == [0.25, 0.5, 0.75]
