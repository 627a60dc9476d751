"""What an agent sends to whom, and what other programs still find on the plain topics."""

import json
import multiprocessing
import os
import shutil
import signal
import socket
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, closing

import numpy as np
import pytest

from sdop_ros.bringup import isolation
from sdop_ros.nodes.robot.peers import packets
from sdop_ros.nodes.robot.peers.packets import Kind
from support.fleets import ball, robots

pytestmark = pytest.mark.ros

THREE = robots(([0, 0], ball(3, 0, 1)), ([0, 2], ball(0, 0, 1)), ([2, 2], ball(0, 0, 1)))


def links(*arcs):
    return {"type": "periodic", "directed": True, "phases": [list(arcs)]}


def inbox(lab, name):
    from rclpy.qos import qos_profile_sensor_data
    from std_msgs.msg import UInt8MultiArray

    heard = lab.listen(UInt8MultiArray, f"/{name}/sdop/inbox", qos_profile_sensor_data)
    return lambda: [packets.read(bytes(message.data)) for message in heard]


def having(kind, heard):
    return [packet for packet in heard if any(part.kind is kind for part in packet.parts)]


def test_a_closed_link_carries_beacons_but_no_message(lab):
    from support.ros.plant import Rig

    scenario = {"graph": links(["r1", "r2"]), "defaults": {"base": "turtlebot3_burger"}}
    rig = Rig(lab, {**scenario, "robots": THREE})
    r2, r3 = inbox(lab, "r2"), inbox(lab, "r3")
    rig.run_until(lambda: len(having(Kind.MESSAGE, r2())) > 20 and len(r3()) > 1)
    assert having(Kind.COMPACT_BEACON, r3())
    assert not having(Kind.MESSAGE, r3())
    assert {packet[:2] for packet in r2() + r3()} == {("r1", "map")}


def test_agents_leave_the_plain_topics_to_a_program_that_plays_a_robot(lab):
    from sensor_msgs.msg import PointCloud2
    from std_msgs.msg import String, UInt8MultiArray

    from sdop_ros.nodes.interface import conversions
    from support.ros.plant import Plant, Rig

    scenario = {"protocol": {"type": "relay"}, "graph": {"type": "complete"}, "robots": THREE}
    rig = Rig(lab, {**scenario, "defaults": {"base": "turtlebot3_burger"}}, drives=False)
    rig.senses["r2"] = Plant(lab.node, "r2", THREE[1]["start"]).publish_pose
    lab.start("sdop_agent", robot="r2", use_sim_time=True)
    reports = lab.listen(String, "/sdop/reports")
    records = lab.listen(PointCloud2, "/r1/sdop/records")
    beacons = lab.listen(PointCloud2, "/r2/sdop/beacon")
    rig.run_until(
        lambda: lab.value("robots counted") == "2 of 3" and records and beacons and reports
    )
    assert len(conversions.from_cloud(records[-1])) == len(THREE)
    assert json.loads(reports[-1].data)["robot"] in ("r1", "r2")

    # r3 stands where r2 says that it does.
    r3 = lab.node.create_publisher(PointCloud2, "/r3/sdop/beacon", 10)
    rig.senses["r3"] = lambda _: r3.publish(beacons[-1])
    rig.run_until(lambda: lab.value("no beacon from") == "")
    only_this_test = ("/r1/sdop/records", "/r2/sdop/beacon", "/sdop/reports", "/sdop/graph")
    rig.run_until(lambda: all(lab.node.count_subscribers(topic) == 1 for topic in only_this_test))
    lab.node.destroy_publisher(r3)
    del rig.senses["r3"]
    rig.run_until(lambda: lab.node.count_subscribers("/r3/sdop/beacon") == 0)

    to_r1 = lab.node.create_publisher(UInt8MultiArray, "/r1/sdop/inbox", 10)
    not_finite = packets.write_part(Kind.MESSAGE, np.full((1, 2), np.nan))
    for data in (b"\xff", packets.write_header("r3", "map", 0.0) + not_finite):
        message = UInt8MultiArray(data=list(data))
        before, rig.senses["bad"] = (
            int(lab.value("dropped messages")),
            lambda _, m=message: to_r1.publish(m),
        )
        rig.run_until(lambda before=before: int(lab.value("dropped messages")) > before + 25)


def hear_a_played_robot(folder):
    from geometry_msgs.msg import PoseStamped

    from support.ros.lab import Lab
    from support.ros.plant import Plant, Rig

    with isolation.private_domain() as domain, closing(Lab(folder, domain)) as lab:
        rig = Rig(lab, {"graph": links(["r2", "r1"], ["r3", "r1"]), "robots": THREE}, drives=False)
        rig.neighbour("r2", THREE[1]["start"])
        r3_plain = lab.node.create_publisher(PoseStamped, "/r3/sdop/pose", 1)
        rig.run_until(r3_plain.get_subscription_count)
        rig.senses["r3"] = Plant(lab.node, "r3", THREE[2]["start"]).publish_pose
        lab.start("sdop_agent", robot="r3", use_sim_time=True)
        rig.run_until(lambda: not r3_plain.get_subscription_count())
        rig.run_until(lambda: lab.value("neighbours heard") == "r2 r3")


@pytest.mark.long
def test_a_played_robot_is_heard_through_a_discovery_server_too(tmp_path, monkeypatch):
    program = shutil.which("fast-discovery-server", path=f"{sys.prefix}/bin:{os.environ['PATH']}")
    if program is None:
        pytest.skip("needs Fast DDS's discovery server")
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        port = str(probe.getsockname()[1])
    for name in isolation.ROUTES_OUT:
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("ROS_DISCOVERY_SERVER", f"127.0.0.1:{port}")
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    with ExitStack() as stack:
        command = [program, "-i", "0", "-l", "127.0.0.1", "-p", port]
        server = stack.enter_context(subprocess.Popen(command, start_new_session=True))
        stack.callback(os.killpg, server.pid, signal.SIGTERM)
        # Fast DDS keeps a discovery server for the life of a process, and later tests have none.
        pool = stack.enter_context(ProcessPoolExecutor(1, multiprocessing.get_context("spawn")))
        pool.submit(hear_a_played_robot, tmp_path).result()
