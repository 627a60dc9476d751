"""What the monitor makes of reports: true statuses, frame corrections, and whether robots met."""

import json
import math
from dataclasses import replace

import pytest

from sdop_ros.alignment import AlignmentStatus
from sdop_ros.analysis.recording.reader import load_run
from sdop_ros.analysis.report import facts
from sdop_ros.analysis.result import Result
from sdop_ros.analysis.summary import summarise
from sdop_ros.geometry import Pose, vector
from sdop_ros.motion import Place
from sdop_ros.nodes.interface.json_messages import FleetState, GraphMessage, Mode, Report
from sdop_ros.nodes.station.meeting_check import MeetingCheck
from sdop_ros.nodes.station.true_track import TrueTrack
from sdop_ros.scenario import build_scenario
from support.fleets import ball
from support.recordings import FORMAT_1_RUN, record, snapshot, status, trio

SCANS = {"type": "scan", "near": [0, 3], "within": 1}
PAIR = {
    "defaults": {"base": "turtlebot3_burger", "sensing": SCANS},
    "robots": [{"name": "r1", "start": [-1, 0]}, {"name": "r2", "start": [1, 0]}],
}
CORRECTION = AlignmentStatus(vector([0.03, 0.04]), math.radians(2), 0.004, 1, "frames disagree")


def report(robot, stamp=0.0, scenario=""):
    fields = {"scenario": scenario, "stamp": stamp, "fleet": FleetState(), "fault": None}
    return Report(robot=robot.name, status=robot, **fields)


def parked(y=0.0, place=Place.PARKED):
    return [status("r1", [-0.2, y], [0, y], place), status("r2", [0.2, y], [0, y])]


@pytest.mark.parametrize("uncertainty", [0.004, math.inf])
def test_a_report_carries_the_alignment_as_plain_json(uncertainty):
    sent = CORRECTION._replace(uncertainty=uncertainty)
    text = report(parked()[0]._replace(alignment=sent)).to_json()
    heard = Report.from_json(text, 2).status.alignment
    assert "Infinity" not in text
    assert (heard.shift.tolist(), *heard[1:]) == (sent.shift.tolist(), *sent[1:])


def test_a_report_from_before_frame_alignment_is_still_read():
    fields = json.loads(report(parked()[0]).to_json())
    del fields["status"]["alignment"]
    assert Report.from_json(json.dumps(fields), 2).status.alignment is None


def test_the_result_the_summary_and_the_report_give_each_correction(tmp_path):
    aligned = [robot._replace(alignment=CORRECTION) for robot in parked()]
    result = record(tmp_path, trio(), [snapshot(0.0, *aligned)])
    run = load_run(tmp_path)
    assert run.result == result
    assert result.scored_on == "true_poses"
    on_the_page = [*facts.outcome(run).values(), *facts.set_up(run).values(), *facts.notes(run)]
    for text in (summarise(result, 0.05), " ".join(on_the_page)):
        assert text.count("corrected by 0.050 m and 2.0°, uncertainty 0.004 m") == 2
        assert "Frame alignment of r1, r2: frames disagree." in text
        assert "true poses" in text
    assert "robots believed" in summarise(replace(result, scored_on="beliefs"), 0.05)


def test_what_a_released_run_was_scored_on_is_unknown():
    assert facts.outcome(load_run(FORMAT_1_RUN))["Scored on"] == "unknown"


@pytest.mark.parametrize("error", [Pose(vector([0, 0])), Pose(vector([0.05, -0.02]), 0.04)])
def test_a_turning_robots_old_pose_is_not_taken_for_an_error(error):
    robot = build_scenario({**PAIR, "defaults": {**PAIR["defaults"], "region": ball(0, 3, 0.5)}})
    track, goal = TrueTrack(robot.robots[0], pose_age=0.35), vector([3, 0])
    truths = [Pose(vector([0.01 * k, 0]), 0.14 * k) for k in [0] * 5 + list(range(20))]
    for tick, truth in enumerate(truths):
        track.add(0.05 * tick, truth)
        believed = error.compose(truths[max(0, tick - tick % 3)])
        said = status("r1", [0, 0], error.compose(Pose(goal)).position)._replace(pose=believed)
        true = track.true_status(said, 0.05 * tick + 0.02)
        assert true.pose is truth
        assert true.estimate == pytest.approx(goal)


def test_robots_have_met_once_all_have_stood_round_one_point_for_a_while():
    check = MeetingCheck(build_scenario(PAIR))
    assert [check.has_met(t, parked()) for t in range(5)] == [False] * 3 + [True] * 2
    apart = [parked()[0], status("r2", [0.2, 0], [0.5, 0])]
    for unmet in ([], parked()[:1], parked(place=Place.AWAY), parked(place=Place.BLOCKED), apart):
        assert not any(check.has_met(t, unmet) for t in range(5, 15))
    assert not any(check.has_met(t, parked(y=0.03 * t)) for t in range(15, 25))


@pytest.mark.ros
@pytest.mark.parametrize("region", [None, ball(0, 3, 0.5)], ids=["no region", "a wrong region"])
def test_on_hardware_the_monitor_latches_that_the_robots_met(lab, region):
    from std_msgs.msg import Bool, String

    from sdop_ros.nodes.interface import qos

    lab.write_scenario(
        {**PAIR, "defaults": PAIR["defaults"] | ({"region": region} if region else {})}
    )
    monitor = lab.start("sdop_monitor", out=str(lab.folder / "run"))
    met = lab.listen(Bool, "/sdop/met", qos.LATCHED)
    reports = lab.node.create_publisher(String, "/sdop/reports", 10)
    graph = lab.node.create_publisher(String, "/sdop/graph", qos.LATCHED)
    times = (0.05 * tick for tick in range(10**6))

    def stand(robots):
        fleet = FleetState(run="one", mode=Mode.RUNNING, t=next(times))
        message = GraphMessage(scenario="", fleet=fleet, links={}, stamp=0.0, until=0.0)
        graph.publish(String(data=message.to_json()))
        for robot in robots:
            reports.publish(String(data=report(robot).to_json()))
        lab.spin(0.02)

    assert not lab.wait_for(lambda: met)[0].data
    lab.wait_for(lambda: met[-1].data, meanwhile=lambda: stand(parked()))
    late = lab.listen(Bool, "/sdop/met", qos.LATCHED)
    lab.wait_for(lambda: late and late[-1].data, meanwhile=lambda: stand(parked()))
    lab.wait_for(lambda: not met[-1].data, meanwhile=lambda: stand(parked(place=Place.AWAY)))
    monitor.terminate()
    monitor.wait()
    assert Result.from_json((lab.folder / "run/result.json").read_text()).scored_on == "beliefs"
