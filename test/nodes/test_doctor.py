import itertools
import json
import subprocess
import sys
from dataclasses import replace

import pytest

from sdop_ros.agent.status import Status
from sdop_ros.alignment import AlignmentStatus
from sdop_ros.geometry import Pose, vector
from sdop_ros.motion import Place
from sdop_ros.nodes.doctor.facts import (
    AMCL_POSE,
    ODOMETRY,
    POSE,
    Endpoint,
    FleetFacts,
    RobotFacts,
    Stream,
)
from sdop_ros.nodes.doctor.findings import examine
from sdop_ros.nodes.interface.diagnostic_words import NO_TRANSFORM
from sdop_ros.nodes.interface.json_messages import FleetState, GraphMessage, Report
from sdop_ros.scenario import build_scenario
from support.fleets import ball, robots

FLEET = {"robots": robots(([0, 0], ball(3, 0, 1)), ([2, 2], ball(0, 0, 1)))}
SCENARIO = build_scenario(FLEET)


def stream(*, rate=20, offset=0.0, frame="map", type_name=ODOMETRY):
    made = Stream(publishers=[Endpoint("base", type_name, reliable=False, latched=False)])
    for count in range(10):
        made.add(count / rate, count / rate + offset, frame)
    return made


def base(type_name="TwistStamped", *, latched=False):
    return Endpoint("base", f"geometry_msgs/msg/{type_name}", reliable=True, latched=latched)


def report(digest=SCENARIO.digest, fault=None):
    return Report(robot="", scenario=digest, stamp=0, fleet=FleetState(), fault=fault, status=None)


def problems(**changes_to_r1):
    healthy = {
        "poses": {"odom": stream()},
        "command_subscribers": [base()],
        "reports": stream(),
        "report": report(),
        "agents": 1,
        "watchdogs": 1,
    }
    graph = GraphMessage(scenario=SCENARIO.digest, fleet=FleetState(), links={}, stamp=0, until=0)
    each = {"r1": RobotFacts(**{**healthy, **changes_to_r1}), "r2": RobotFacts(**healthy)}
    findings = examine(SCENARIO, FleetFacts(each, graph, 1))
    return [f.text for found in findings.values() for f in found if f.level == "problem"]


def test_a_healthy_fleet_has_no_problems():
    assert problems() == []


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"poses": {"odom": Stream()}}, "nothing publishes it"),
        ({"poses": {"odom": stream(type_name="geometry_msgs/msg/Pose")}}, "but must be nav_msgs"),
        ({"poses": {"odom": stream(rate=2)}}, "too slow"),
        ({"poses": {"odom": replace(stream(), arrivals=[1.0])}}, "too few messages came"),
        ({"poses": {"odom": stream(frame="r1/odom")}}, "must share one frame"),
        ({"poses": {"odom": stream(offset=3)}}, "3.0 s ahead of the agent's"),
        ({"command_subscribers": []}, "waiting for a base"),
        ({"command_subscribers": [base(), base("Twist")]}, "both types"),
        ({"command_subscribers": [base(latched=True)]}, "latched"),
        ({"report": report(digest="other")}, "different scenario"),
        ({"report": report(fault="the pose is stale")}, "the pose is stale"),
        ({"report": None}, "not heard"),
        ({"agents": 2}, "2 are running"),
        ({"watchdogs": 0}, "would drive on"),
    ],
)
def test_each_fault_is_named(change, named):
    (problem,) = problems(**change)
    assert named in problem


def about_a_burger(keys, *, yaw=0.0, alignment=None, fault=None, clocks=0, **facts):
    """The findings for one robot whose `start` is (0, 1), as "level subject: text" lines."""
    fleet = {"defaults": {"base": "turtlebot3_burger", **keys}}
    scenario = build_scenario({**fleet, "robots": robots(([0, 1], ball(3, 0, 1)))})
    here = vector([0, 1])
    status = Status("r1", Pose(here, yaw), here, here, Place.AWAY, True, None, alignment)
    said = replace(report(scenario.digest, fault), status=status)
    own = RobotFacts(**{"poses": {"odom": stream()}, "report": said, "reports": stream(), **facts})
    findings = examine(scenario, FleetFacts({"r1": own}, clocks=clocks))
    return "\n".join(f"{f.level} {f.subject}: {f.text}" for fs in findings.values() for f in fs)


MOCAP, TF = {"ros": {"pose_source": "pose"}}, {"ros": {"pose_source": "tf"}}
ALIGNED = AlignmentStatus(vector([0.03, 0.04]), 0.035, 0.012, 2)


@pytest.mark.parametrize(
    ("keys", "seen", "line"),
    [
        ({"yaw": 3}, {}, "problem heading: 0.00 rad, where `yaw` is 3.00"),
        ({}, {"yaw": 3}, "warning heading: 3.00 rad"),
        ({}, {"clocks": 2}, "warning clock: /clock has more than one publisher"),
        ({}, {"warnings": ["the scan is empty"]}, "warning agent: the scan is empty"),
        ({}, {"alignment": ALIGNED}, "ok frame alignment: corrected by 0.050 m and +2.0°"),
        ({}, {"alignment": ALIGNED._replace(problem="too far")}, "0.012 m: too far"),
        (TF, {}, "problem tf: nothing publishes /tf or /r1/tf"),
        (
            TF,
            {"fault": f"{NO_TRANSFORM}: no map.", "tf_publishers": 1},
            "problem tf: no map. /r1/tf is published: add namespaced_tf",
        ),
        (MOCAP, {"poses": {"pose": stream(type_name=AMCL_POSE, rate=1)}}, "ok /r1/pose"),
        (
            MOCAP,
            {"poses": {"pose": replace(stream(type_name=POSE), point=(0, 0.1, -1))}},
            "warning axes: y is 0.10 and z is -1.00",
        ),
    ],
)
def test_what_can_be_known_before_a_robot_moves_is_said(keys, seen, line):
    assert line in about_a_burger(keys, **seen)


@pytest.mark.ros
def test_on_a_live_system_with_one_good_robot_and_one_in_its_own_frame(lab):
    from geometry_msgs.msg import Twist

    from support.ros.plant import Plant

    lab.write_scenario(FLEET)
    plants = [Plant(lab.node, name, [0, 0]) for name in ("r1", "r2")]
    lab.listen(Twist, "/r2/wheels")
    now = lab.node.get_clock().now
    lab.node.create_timer(0.05, lambda: [plant.publish_pose(now().to_msg()) for plant in plants])
    lab.start("sdop_graph_manager")
    lab.start("sdop_watchdog", robot="r1")
    lab.start("sdop_agent", robot="r1")
    remapped = lab.folder / "remapped.py"
    remapped.write_text(
        "import sys; from sdop_ros.nodes.agent import main\n"
        "sys.argv += ['-r', 'cmd_vel:=wheels']; main()"
    )
    lab.start("sdop_agent", robot="r2", script=remapped)

    # A loaded machine needs longer to discover everything, so each attempt listens for longer.
    listens = (str(2**attempt) for attempt in itertools.count(1))

    def findings():
        command = [sys.executable, "-m", "sdop_ros", "doctor", str(lab.scenario_path), "--json"]
        doctor = subprocess.Popen(
            [*command, "--listen", next(listens)], env=lab.environment, stdout=subprocess.PIPE
        )
        lab.wait_for(lambda: doctor.poll() is not None)
        assert doctor.returncode == 1
        found = json.loads(doctor.communicate()[0])["findings"]
        passed = all(f["level"] != "problem" for f in found["r1"] + found["the station"])
        r2 = {f["subject"]: f["level"] for f in found["r2"]}
        return passed and "place" in r2 and r2.get("/r2/wheels") == "ok" and found

    lab.wait_for(lambda: all("/sdop/start" in lab.says(name) for name in ("r1", "r2")))
    found = lab.wait_for(findings)
    r1, r2 = ({f["subject"]: f["text"] for f in found[name]} for name in ("r1", "r2"))
    assert "nav_msgs/msg/Odometry, best-effort, frame 'world'" in r1["/r1/odom"]
    assert r1["/r1/cmd_vel"] == "geometry_msgs/msg/Twist, reliable"
    assert r2["/r2/wheels"] == r1["/r1/cmd_vel"]
    assert "2.83 m from `start`: likely a frame mix-up" in r2["place"]
    assert "not found" in r2["watchdog"]
    assert not any(any(command) for plant in plants for command in plant.commands)
