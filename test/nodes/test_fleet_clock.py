"""The logic behind the fleet's clock, without a network."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from sdop_ros.network import PeriodicGraph
from sdop_ros.nodes.clocks import OwnClock, StampAge
from sdop_ros.nodes.interface.fleet_view import FleetView
from sdop_ros.nodes.interface.json_messages import FleetState, GraphMessage, Mode, Report
from sdop_ros.nodes.station.link_switching import LinkSwitching

OLD_RUN = FleetState(run="old", mode=Mode.RUNNING, t=50.0)


def graph_message(fleet):
    return GraphMessage(scenario="", fleet=fleet, links={"a": ("b",)}, stamp=60.0, until=60.2)


@pytest.fixture
def board():
    return LinkSwitching(PeriodicGraph.complete(["a", "b", "c"]))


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
    assert board.state(9) == replace(OLD_RUN, mode=Mode.PAUSED, orders=1)


def test_a_robot_that_missed_a_stop_cannot_undo_it_through_a_new_manager(board):
    paused, view = replace(OLD_RUN, mode=Mode.PAUSED, orders=1), FleetView()
    view.hear(0, graph_message(paused))
    board.learn_from(0, OLD_RUN)
    view.hear(1, graph_message(board.state(1)))
    assert view.hold(1) == "paused by /sdop/stop"
    assert board.learn_from(1, view.state(1))
    assert board.state(2) == paused


def test_autostart_does_not_resume_a_paused_run(board):
    board.start(0, by_order=False)
    board.learn_from(1, replace(OLD_RUN, mode=Mode.PAUSED))
    assert board.state(2).mode is Mode.PAUSED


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


def elapsed_over(readings):
    ros_clock = SimpleNamespace(ros_time_is_active=True)
    clock, times = OwnClock(SimpleNamespace(get_clock=lambda: ros_clock)), []
    for reading in readings:
        ros_clock.now = lambda reading=reading: SimpleNamespace(nanoseconds=reading * 1e9)
        times.append(clock.now())
    assert times == sorted(times)
    return times[-1]


@pytest.mark.parametrize("behind", [0.03, 0.9, 1.02, 40])
def test_time_that_two_clocks_tell_of_is_counted_once(behind):
    readings = [100 + tick / 20 - lag for tick in range(201) for lag in (0, behind)]
    assert elapsed_over(readings) == pytest.approx(10, abs=0.06)


@pytest.mark.parametrize("back", [1.5, 4, 60])
def test_time_runs_on_after_a_simulation_is_reset(back):
    readings = [100 + tick / 20 - back * (tick > 100) for tick in range(201)]
    assert elapsed_over(readings) == pytest.approx(10, abs=0.06)


def ages(stamps, ros_times):
    """For messages that come four times a second."""
    age, messages = StampAge(0.25), zip(stamps, ros_times, strict=True)
    return [age(stamp, ros_time, count / 4) for count, (stamp, ros_time) in enumerate(messages)]


STEADY = [100 + count / 4 for count in range(16)]


def test_stamps_on_the_nodes_clock_are_taken_at_their_word():
    assert ages([100, *(t - 2 for t in STEADY[1:])], STEADY) == [0] + [2] * 15


@pytest.mark.parametrize("skew", [-50, -0.375, 0.375, 2])
def test_stamps_on_another_clock_are_fresh_until_they_freeze(skew):
    stamps = [min(t, 100.75) + skew for t in STEADY]
    assert ages(stamps, STEADY) == [0] * 3 + [count / 4 for count in range(13)]


@pytest.mark.parametrize("step", [-5, 5])
def test_a_step_of_the_nodes_own_clock_ages_nothing(step):
    assert ages(STEADY, [t + step * (t > 101) for t in STEADY]) == [0] * 16
