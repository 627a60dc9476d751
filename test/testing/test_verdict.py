"""What a convergence check decides. test/launch_checks runs it under launch_testing."""

from dataclasses import replace

import pytest

from sdop_ros import InputError, simulate
from sdop_ros.testing import Requirements
from sdop_ros.testing.fleet_run import FleetRun
from support.recordings import trio

SCENARIO = trio(
    duration=8,
    protocol={"type": "relay"},
    defaults={"base": {"type": "holonomic", "radius": 0.1, "max_speed": 3}},
)


@pytest.fixture(scope="module")
def result():
    return simulate(SCENARIO).result


@pytest.mark.parametrize(
    ("limits", "changes", "reason"),
    [
        ({"max_time": 8, "max_distance": 0.05, "min_clearance": 0.01}, {}, None),
        ({"max_time": 1}, {}, "too slow"),
        ({"max_distance": 0.05}, {"optimum": [1, 1]}, "max_distance is 0.05 m"),
        ({"min_clearance": 1}, {}, "min_clearance is 1 m"),
        ({}, {"min_clearance": 0.0}, "contact"),
        ({}, {"converged": False}, "had not met after 8.0 s"),
    ],
)
def test_each_limit_is_judged(result, limits, changes, reason):
    failures = Requirements(**limits).failures(replace(result, **changes), SCENARIO)
    assert [reason in failure for failure in failures] == ([True] if reason else [])


@pytest.mark.parametrize("limit", [-1, float("nan"), "30", None])
def test_a_limit_must_be_a_number(limit):
    with pytest.raises(InputError, match="max_time"):
        Requirements(max_time=limit)


def test_a_crash_fails_a_run_that_met_and_the_failure_names_its_report(tmp_path):
    run = FleetRun(SCENARIO, Requirements(), out=tmp_path, patience=1000)
    simulate(SCENARIO, out=tmp_path, record_rate=0.5)
    run.wait()
    run.see_shutdown("the run is over")
    run.see_exit("my_driver-1", -2)
    assert run.failure() is None
    run.see_exit("sdop_agent-2", 1)
    assert run.failure().splitlines()[:2] == [
        "The process sdop_agent-2 exited with status 1.",
        f"The report is {tmp_path / 'report.html'}",
    ]
    assert (tmp_path / "report.html").is_file()


def test_an_earlier_run_in_the_folder_cannot_pass_for_one_that_never_began(tmp_path):
    simulate(SCENARIO, out=tmp_path)
    run = FleetRun(SCENARIO, Requirements(), out=tmp_path, patience=0)
    run.wait()
    assert run.failure().startswith("Nothing was recorded")
