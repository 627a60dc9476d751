"""Robots as they are built and shared: odometry that is not at zero, and other nodes' topics."""

import cmath
import json
import math
import signal

import pytest

from support.fleets import ball, robots

pytestmark = pytest.mark.ros


def burger(yaw=0.0, **ros):
    return {
        "protocol": {"stepsize": 1},
        "defaults": {"base": "turtlebot3_burger", "yaw": yaw, "ros": ros},
        "robots": robots(([1, 2], ball(500, 2, 1))),
    }


def beliefs(rig):
    """Gives r1's x, y and yaw, from a report that is not of an earlier time or agent."""
    from std_msgs.msg import String

    reports = rig.lab.listen(String, "/sdop/reports")

    def current():
        report = json.loads(reports[-1].data) if reports else None
        status = report and report["stamp"] > rig.now - 0.125 and report["status"]
        return status and (*status["position"], status["yaw"])

    return lambda: rig.run_until(current)


def restart_agent(rig):
    rig.agent.terminate()
    rig.lab.wait_for(lambda: "shut down" in rig.lab.says() and not rig.plant.moving)
    rig.start_agent()


def test_odometry_that_does_not_read_zero_at_the_start_and_every_restart(lab):
    from rclpy.qos import QoSProfile
    from std_msgs.msg import String

    from support.ros.plant import LATCHED, Rig

    def a_new_manager_has_the_reading():
        tables = [json.loads(message.data) for message in readings]
        return any(table["manager_began"] == "" and table["entries"] for table in tables)

    def odometry_reads(at_start, yaw):
        def send(stamp):
            at = at_start + (complex(*rig.plant.position) - (1 + 2j)) * cmath.rect(1, yaw - 0.3)
            rig.plant.publish_pose(stamp, [at.real, at.imag], rig.plant.yaw - 0.3 + yaw)

        rig.senses["pose"] = send

    def assert_it_drives_and_knows_where():
        rig.run_until_moving()
        rig.run_for(2)
        assert believed() == pytest.approx((*rig.plant.position, rig.plant.yaw), abs=0.1)

    rig = Rig(lab, burger(0.3, pose_source="odom_from_start"), autostart=False, yaw=0.3)
    believed = beliefs(rig)
    readings = lab.listen(
        String, "/sdop/start_readings", QoSProfile(depth=10, durability=LATCHED.durability)
    )
    odometry_reads(2 - 1j, 0.6)
    rig.run_until(lambda: "the odometry does not read zero" in lab.says())
    lab.call("/sdop/start")
    assert_it_drives_and_knows_where()

    # The new graph manager learns the reading from the agent, and the new agent from it.
    rig.manager.kill()
    rig.manager.wait()
    rig.run_until(lambda: "the graph manager is silent" in lab.says())
    rig.start_manager()
    rig.run_until(a_new_manager_has_the_reading)
    assert_it_drives_and_knows_where()
    restart_agent(rig)
    assert_it_drives_and_knows_where()

    # The base restarts, and the user does as the message says.
    rig.senses["pose"] = lambda stamp: rig.plant.publish_pose(stamp, [0, 0], -2.0)
    rig.assert_stops_in_time("the base's odometry was reset")
    rig.plant.position, rig.plant.yaw = [1, 2], 0.3
    odometry_reads(0, -2.0)
    restart_agent(rig)
    assert_it_drives_and_knows_where()


@pytest.mark.long
def test_a_first_heading_far_from_yaw_holds_the_robot(lab):
    from support.ros.plant import Rig

    rig = Rig(lab, burger(0.1), autostart=False, yaw=0.1 - math.pi)
    rig.run_until(lambda: "waiting for /sdop/start; the first heading is far" in lab.says())
    lab.call("/sdop/start")
    rig.run_until(lambda: lab.says().startswith("stopped: the first heading is far from `yaw`"))
    assert not any(map(any, rig.plant.commands))


def test_a_localisers_rare_fixes_with_a_covariance_are_carried_forward_by_odometry(lab):
    from geometry_msgs.msg import PoseWithCovarianceStamped

    from support.ros.plant import TICK_NS, Rig, fill_pose

    def fix_now_and_then(stamp):
        if rig.nanoseconds // TICK_NS % 40 == 0:
            fix = PoseWithCovarianceStamped()
            fix.header.stamp, fix.header.frame_id = stamp, "map"
            fill_pose(fix.pose.pose, rig.plant.position, rig.plant.yaw)
            fixes.publish(fix)

    rig = Rig(lab, burger(pose_source="pose"))
    believed = beliefs(rig)
    fixes = lab.node.create_publisher(PoseWithCovarianceStamped, "/r1/pose", 1)
    rig.senses["pose"] = lambda stamp: rig.plant.publish_pose(stamp, [rig.plant.position[0], 7])
    rig.senses["fix"] = fix_now_and_then
    rig.run_until(lambda: rig.plant.position[0] > 1.5)
    first = len(rig.plant.commands)
    rig.run_for(3)
    assert all(map(any, rig.plant.commands[first:]))
    assert believed() == pytest.approx((*rig.plant.position, 0), abs=0.1)


def test_a_shared_command_topic_is_left_alone_except_in_an_emergency(lab):
    from std_msgs.msg import Bool

    from support.ros.plant import LATCHED, Rig

    def commands_in_a_second(**options):
        first = len(rig.plant.commands)
        rig.run_for(1, **options)
        return rig.plant.commands[first:]

    def assert_it_sends_only_in_an_emergency(**options):
        for pressed in (False, True, False):
            button.publish(Bool(data=pressed))
            # Three seconds in a row, which no burst lasts.
            lab.wait_for(
                lambda p=pressed: all(bool(commands_in_a_second(**options)) == p for _ in range(3))
            )
            assert not rig.plant.moving

    rig = Rig(lab, burger(share_cmd_vel=True))
    button = lab.node.create_publisher(Bool, "/sdop/estop", LATCHED)
    rig.start_watchdog()
    rig.run_until_moving()
    lab.call("/sdop/stop")
    rig.assert_stops_in_time("paused")
    assert_it_sends_only_in_an_emergency()

    lab.call("/sdop/start")
    rig.run_until_moving()
    rig.silence_agent(signal.SIGKILL)
    rig.assert_stops_in_time("the agent is silent", node="sdop_watchdog", agent_answers=False)
    lab.call("/sdop/stop")
    assert_it_sends_only_in_an_emergency(agent_answers=False)
