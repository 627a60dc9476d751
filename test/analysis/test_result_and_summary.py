import json
import math
from dataclasses import replace

import pytest

from sdop_ros.analysis.result import Result, RobotResult
from sdop_ros.analysis.summary import format_point, remarks, summarise, verdict

ROBOT = RobotResult(position=[1.0, 2.0], estimate=[1.0, 2.5], place="parked", hold=None)
MET = Result(
    converged=True,
    time=20.0,
    time_to_converge=12.34,
    optimum=[1.0, 2.5],
    error=0.01,
    min_clearance=0.2,
    robots={"r1": ROBOT},
)


@pytest.mark.parametrize("result", [Result(), replace(MET, missing=("r2",), never_saw=("r1",))])
def test_a_result_survives_json(result):
    assert Result.from_json(result.to_json()) == result


def test_another_format_is_refused_by_its_number():
    with pytest.raises(ValueError, match="format 2"):
        Result.from_json(json.dumps({**json.loads(MET.to_json()), "format": 2}))


def test_nan_is_never_written_as_json():
    with pytest.raises(ValueError, match="JSON"):
        replace(MET, error=math.nan).to_json()


def test_the_three_verdicts():
    assert verdict(MET) == "Converged: the robots met after 12.3 s."
    assert verdict(Result(time=5.0)) == "Not converged after 5.0 s."
    assert "cut short at t = 5.0 s" in verdict(Result(time=5.0, cut_short=True))


@pytest.mark.parametrize(
    ("robot", "error", "reason"),
    [
        ({"place": "away"}, 0.0, "r1 had not parked"),
        ({"place": "away"}, 0.2, "not yet within 0.05 m of the optimum"),
        ({"hold": "no pose"}, 0.2, "r1 had to stand still: no pose"),
        ({}, 0.0, "poses are probably wrong"),
    ],
)
def test_a_run_that_did_not_converge_says_why(robot, error, reason):
    result = replace(MET, converged=False, error=error, robots={"r1": replace(ROBOT, **robot)})
    assert reason in summarise(result, 0.05).splitlines()[1]


def test_a_recording_that_starts_late_says_so():
    assert remarks(replace(MET, recorded_from=0.1)) == []
    assert "starts late, at t = 6.0 s" in remarks(replace(MET, recorded_from=6.0))[0]


def test_a_point_has_no_negative_zero():
    assert format_point([-1e-9, -1.0]) == "(0.000, -1.000)"


def test_remarks_name_each_trouble_with_contact_first():
    assert remarks(MET) == []
    robots = {"a": replace(ROBOT, place="displaced"), "b": replace(ROBOT, place="blocked")}
    troubled = replace(MET, robots=robots, missing=("c",), never_saw=("d",), min_clearance=0.0)
    contact, *others = remarks(troubled)
    assert "touched" in contact
    assert sorted(line[-2] for line in others) == ["a", "b", "c", "d"]


def test_the_summary_says_why_a_robot_stands_and_shortens_a_large_fleet():
    robots = {f"r{n}": replace(ROBOT, hold="no pose") for n in range(20)}
    text = summarise(replace(MET, robots=robots), 0.05)
    assert "at (1.000, 2.000): no pose" in text
    assert "and 8 more robots" in text
    assert "0.0100 m at t = 20.0 s (tolerance 0.05 m)" in text


def test_without_an_optimum_the_summary_speaks_of_disagreement():
    text = summarise(replace(MET, optimum=None), 0.05)
    assert "disagreement" in text
    assert "error" not in text


@pytest.mark.parametrize("knows_obstacles", [True, False])
def test_a_clearance_among_unknown_obstacles_says_what_it_leaves_out(knows_obstacles):
    result = Result(min_clearance=0.06, knows_obstacles=knows_obstacles)
    text = summarise(Result.from_json(result.to_json()), 0.05)
    assert ("may have touched something else" in text) != knows_obstacles
