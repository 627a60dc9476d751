import pytest

from sdop_ros.nodes.robot.heartbeat import HeartbeatCheck, core_share


def check(*, simulated_time):
    made = HeartbeatCheck(0.3, simulated_time=simulated_time)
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
    ("simulated_time", "share", "after"), [(True, 1, 0.3), (True, 2 / 13, 1.7), (False, 0.1, 0.3)]
)
def test_only_in_a_simulation_does_waiting_for_a_core_excuse_an_agent(simulated_time, share, after):
    heartbeats = check(simulated_time=simulated_time)
    times = (10 + 0.01 * step for step in range(1000))
    stopped_at = next(time for time in times if heartbeats.problem(time, time, share))
    assert stopped_at - 10 == pytest.approx(after, abs=0.025)


@pytest.mark.parametrize(
    ("text", "share"), [("9.1 5.0 2.2 8/400 77", 0.25), ("9.1 5.0 2.2 1/400 77", 1), ("", 1)]
)
def test_the_share_of_a_core_comes_from_the_tasks_that_are_ready_now(
    tmp_path, monkeypatch, text, share
):
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    (tmp_path / "loadavg").write_text(text)
    assert core_share(tmp_path / "loadavg") == share
    assert core_share(tmp_path / "absent") == 1
