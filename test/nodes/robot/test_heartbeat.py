import os

import pytest

from sdop_ros.nodes.robot.liveness.heartbeat import HeartbeatCheck
from sdop_ros.nodes.robot.liveness.process_share import ProcessShare


def check(**options):
    made = HeartbeatCheck(0.3, **options)
    assert made.problem(0.0, 0.0) == "waiting for the agent"
    made.hear(10.0, 10.0)
    return made


def test_on_a_real_robot_the_look_first_after_the_timeout_stops_it():
    assert check(simulated_time=False).problem(10.29, 10.29) is None
    assert "silent" in check(simulated_time=False).problem(10.31, 10.31)


@pytest.mark.parametrize("answers", [True, False])
def test_after_a_burst_of_simulated_time_the_agent_has_time_to_answer(answers):
    heartbeats = check(simulated_time=True)
    assert heartbeats.problem(10.0, 55.0) is None
    assert heartbeats.problem(10.9, 60.0) is None
    assert heartbeats.problem(10.9, 60.2) is None
    if answers:
        heartbeats.hear(10.9, 60.2)
    assert (heartbeats.problem(10.9, 60.3) is None) == answers


def test_the_time_to_answer_follows_the_speed_of_the_simulation_and_not_its_pauses():
    heartbeats = HeartbeatCheck(0.3, simulated_time=True)
    for beat in range(20):
        heartbeats.hear(0.05 * beat, 0.25 * beat + 3600 * (beat > 17))
    assert heartbeats.problem(2.0, 3610.0) is None
    assert heartbeats.problem(2.0, 3611.2) is None
    assert "silent" in heartbeats.problem(2.0, 3611.3)


def test_a_slow_simulation_is_judged_by_its_own_clock():
    heartbeats = check(simulated_time=True)
    assert heartbeats.problem(10.1, 50.0) is None
    assert heartbeats.problem(10.29, 60.0) is None
    assert "silent" in heartbeats.problem(10.31, 61.0)


@pytest.mark.parametrize(
    ("simulated_time", "share", "after"), [(True, 1, 0.3), (True, 0.2, 1.3), (False, 0.1, 0.3)]
)
def test_only_in_a_simulation_does_waiting_for_a_core_excuse_an_agent(simulated_time, share, after):
    heartbeats = check(simulated_time=simulated_time, share=lambda: share)
    times = (10 + 0.01 * step for step in range(1000))
    stopped_at = next(time for time in times if heartbeats.problem(time, time))
    assert stopped_at - 10 == pytest.approx(after, abs=0.05)


@pytest.mark.parametrize(
    ("states", "used", "share"),
    [("SR", 0.3, 0.3), ("RS", 0, 0.1), ("RR", 2, 1), ("SS", 0, 1), ("TT", 0, 1), ("Z", 0, 1)],
)
def test_only_a_process_that_wants_a_core_is_excused(tmp_path, monkeypatch, states, used, share):
    def look(now, seconds):
        ticks = round(seconds * os.sysconf("SC_CLK_TCK"))
        threads = {f"7/task/{index}": state for index, state in enumerate(states)}
        for folder, state in {"7": states[0], **threads}.items():
            (tmp_path / folder).mkdir(parents=True, exist_ok=True)
            (tmp_path / folder / "stat").write_text(f"7 (a) b) {state}{' 0' * 10} {ticks} 0 9 9")
        monkeypatch.setattr("time.monotonic", lambda: now)
        return process()

    process = ProcessShare(tmp_path)
    process.pid = 7
    look(50.0, 4)
    assert look(51.0, 4 + used) == pytest.approx(share)


@pytest.mark.parametrize("pid", [None, 2**31 - 1])
def test_a_process_that_is_unknown_or_gone_is_not_excused(pid):
    process = ProcessShare()
    process.pid = pid
    assert process() == 1


def test_a_stall_just_after_a_heartbeat_fell_due_is_excused_too():
    heartbeats = check(simulated_time=True, share=lambda: 0.1)
    assert heartbeats.problem(10.06, 10.06) is None
    assert heartbeats.problem(10.08, 11.0) is None
    assert heartbeats.problem(10.5, 11.1) is None
