"""Every stop, over DDS, against a base that keeps its last command."""

import math
import signal

import pytest

from support.fleets import ball, robots

pytestmark = pytest.mark.ros

LONG_DRIVE = {
    "protocol": {"stepsize": 1},
    "defaults": {"base": "turtlebot3_burger", "safety": {"require_scan": True}},
    "robots": robots(([0, 0], ball(500, 0, 1))),
}

# An agent whose protocol fails for as long as a file exists.
FAILING_AGENT = """
import functools, pathlib, sys
from sdop_ros.agent import Agent
from sdop_ros.nodes.agent import main
from sdop_ros.protocols.projection import ProjectionProtocol

class Failing(ProjectionProtocol):
    def step(self, *arguments):
        if pathlib.Path(__file__).with_name("fail").exists():
            raise ZeroDivisionError
        super().step(*arguments)

sys.exit(main(functools.partial(Agent, protocol=Failing)))
"""


def driving_rig(lab, **options):
    from support.ros.plant import Rig

    rig = Rig(lab, LONG_DRIVE, **options)
    rig.with_scan()
    rig.run_until_moving()
    return rig


@pytest.fixture(scope="module")
def shared_rig(tmp_path_factory):
    from support.ros.lab import open_lab

    folder = tmp_path_factory.mktemp("stops")
    script = folder / "failing_agent.py"
    script.write_text(FAILING_AGENT)
    with open_lab(folder) as lab:
        yield driving_rig(lab, script=script)


@pytest.fixture
def rig(shared_rig):
    """A robot under way, which must resume by itself when the test has removed the cause."""
    healthy = dict(shared_rig.senses)
    shared_rig.run_for(0.5)
    assert shared_rig.plant.moving
    yield shared_rig
    shared_rig.senses = healthy
    shared_rig.run_until_moving()


def assert_stops(rig, reason):
    rig.assert_stops_in_time(reason)
    assert reason in rig.agent.log.read_text()


def test_a_pose_that_stops_coming(rig):
    del rig.senses["pose"]
    assert_stops(rig, "the pose is stale")


@pytest.mark.parametrize("lag", ["frozen", "late"])
def test_a_pose_that_comes_but_is_old(rig, lag):
    from support.ros.plant import stamp_at

    frozen = rig.nanoseconds
    rig.senses["pose"] = lambda _: rig.plant.publish_pose(
        stamp_at(frozen if lag == "frozen" else rig.nanoseconds - 2 * 10**9)
    )
    assert_stops(rig, "the pose is stale")


@pytest.mark.parametrize("value", [math.nan, math.inf])
def test_a_pose_that_is_not_finite(rig, value):
    rig.senses["pose"] = lambda stamp: rig.plant.publish_pose(stamp, [value, 0])
    assert_stops(rig, "the pose is not finite")


def test_a_pose_that_jumps(rig):
    rig.plant.position[1] += 1
    assert_stops(rig, "the pose jumped")


def test_a_heading_that_jumps(rig):
    rig.plant.yaw += 2
    assert_stops(rig, "the pose jumped")


def test_a_scan_that_stops_coming(rig):
    del rig.senses["scan"]
    assert_stops(rig, "the scan is stale")


def test_a_scan_that_is_frozen(rig):
    from support.ros.plant import stamp_at

    frozen = stamp_at(rig.nanoseconds)
    rig.senses["scan"] = lambda _: rig.plant.publish_scan(frozen, [3.0] * 5 + [0.0] * 355)
    assert_stops(rig, "frozen")


def test_a_scan_that_is_all_minimum(rig):
    rig.senses["scan"] = lambda stamp: rig.plant.publish_scan(stamp, [0.12] * 360)
    assert_stops(rig, "minimum")


def test_the_stop_service_pauses_the_fleet_and_its_clock(rig):
    assert rig.lab.call("/sdop/stop").success
    assert_stops(rig, "paused by /sdop/stop")
    paused_at = rig.graph["fleet"]["t"]
    rig.run_for(1)
    assert rig.graph["fleet"]["t"] == paused_at > 0
    assert rig.lab.call("/sdop/start").success


@pytest.mark.parametrize("kind", ["volatile", "latched", "best-effort"])
def test_the_emergency_stop(rig, kind):
    from rclpy.qos import qos_profile_sensor_data
    from std_msgs.msg import Bool

    from support.ros.plant import LATCHED

    profile = {"volatile": 10, "latched": LATCHED, "best-effort": qos_profile_sensor_data}[kind]
    button = rig.lab.node.create_publisher(Bool, "/sdop/estop", profile)

    def hold_button(pressed):
        rig.senses["button"] = lambda _: button.publish(Bool(data=pressed))
        rig.run_until(lambda: rig.graph["fleet"]["estop"] == pressed != rig.plant.moving)
        del rig.senses["button"]

    # A first press shows that the nodes have found the new publisher.
    hold_button(True)
    hold_button(False)
    button.publish(Bool(data=True))
    assert_stops(rig, "emergency stop")
    rig.lab.call("/sdop/start")
    rig.run_for(1)
    assert not rig.plant.moving
    hold_button(False)
    rig.lab.node.destroy_publisher(button)


def test_an_exception(rig):
    (rig.lab.folder / "fail").touch()
    assert_stops(rig, "an exception: ZeroDivisionError")
    (rig.lab.folder / "fail").unlink()


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_a_signal(lab, ending):
    rig = driving_rig(lab, stamped=ending == signal.SIGTERM)
    rig.agent.send_signal(ending)
    # The clock stands still meanwhile, so the zero comes in no time at all.
    lab.wait_for(lambda: not rig.plant.moving and f"shut down by {ending.name}" in lab.says())
    assert rig.agent.wait() == 0
    assert ending.name in rig.agent.log.read_text()


def test_the_watchdog_stops_a_hung_agent_and_a_killed_one(lab):
    rig = driving_rig(lab)
    rig.start_watchdog()
    for ending in (signal.SIGSTOP, signal.SIGKILL):
        rig.run_until(lambda: lab.says(node="sdop_watchdog").endswith("alive") and rig.plant.moving)
        rig.silence_agent(ending)
        rig.assert_stops_in_time("the agent is silent", node="sdop_watchdog", agent_answers=False)
        rig.agent.send_signal(signal.SIGCONT)
    assert "the agent is silent" in rig.watchdog.log.read_text()


def test_an_agent_that_starts_after_a_volatile_emergency_stop_stays_put(lab):
    from std_msgs.msg import Bool

    rig = driving_rig(lab)
    button = lab.node.create_publisher(Bool, "/sdop/estop", 10)
    rig.senses["button"] = lambda _: button.publish(Bool(data=True))
    rig.run_until(lambda: rig.graph["fleet"]["estop"])
    del rig.senses["button"]
    rig.agent.terminate()
    lab.wait_for(lambda: "shut down" in lab.says())
    rig.start_agent()
    rig.run_until(lambda: "emergency stop" in lab.says())
    rig.run_for(1)
    assert not rig.plant.moving


def test_a_physical_robot_waits_for_start_and_for_a_pose_near_its_start(lab):
    from support.ros.plant import Rig

    rig = Rig(lab, {**LONG_DRIVE, "robots": robots(([3, 2], ball(500, 0, 1)))}, autostart=False)
    rig.with_scan()
    rig.plant.position = [0, 0]
    rig.run_until(lambda: "waiting for /sdop/start" in lab.says() and "frame mix-up" in lab.says())
    rig.run_for(3)
    lab.call("/sdop/start")
    rig.run_until(lambda: lab.says().startswith("stopped: the first pose is far from `start`"))
    assert not any(map(any, rig.plant.commands))
    rig.plant.position = [3, 2]
    rig.run_until_moving()
