"""Waiting for the monitor, and a plugin that fails, on nodes that run free as on robots."""

import json
import os
import sys

import pytest

from support.fleets import ball, robots
from support.plugins import plugin

pytestmark = pytest.mark.ros

FLEET = robots(([-1, 1], ball(-9, 0, 0.5)), ([1, 1], ball(9, 0, 0.5)))


def start_fleet(lab, scenario, **manager):
    lab.write_scenario(scenario)
    lab.environment["PYTHONPATH"] = os.pathsep.join(sys.path)
    lab.start("sdop_simulator")
    for name in ("r1", "r2"):
        lab.start("sdop_agent", robot=name, use_sim_time=True, simulated=True)
    lab.start("sdop_graph_manager", use_sim_time=True, autostart=True, **manager)


def test_autostart_waits_for_a_monitor_that_starts_late(lab):
    from std_msgs.msg import String

    from sdop_ros.nodes.interface import qos

    graphs = lab.listen(String, "/sdop/graph", qos.LATCHED)
    start_fleet(lab, {"robots": FLEET}, patience=0.0, wait_for_monitor=True)
    lab.wait_for(lambda: len(graphs) >= 5 and lab.says("r1") and lab.says("r2"))
    assert {json.loads(graph.data)["fleet"]["mode"] for graph in graphs} == {"waiting"}
    lab.start("sdop_monitor", use_sim_time=True)
    lab.wait_for(lambda: json.loads(graphs[-1].data)["fleet"]["mode"] == "running")
    heard = lab.listen(String, "/sdop/monitored", qos.LATCHED)
    lab.wait_for(lambda: heard and heard[-1].data == "r1 r2")


def test_a_plugin_that_raises_stops_its_robot_and_says_why(lab):
    from geometry_msgs.msg import Twist

    start_fleet(lab, {"robots": FLEET, "protocol": plugin("Faulty", fault="raise")}, patience=600.0)
    lab.wait_for(lambda: "stopped: the protocol support.plugins:Faulty raised" in lab.says("r1"))
    lab.wait_for(lambda: lab.says("r2") and not lab.says("r2").startswith("stopped"))
    commands = lab.listen(Twist, "/r1/cmd_vel")
    lab.wait_for(lambda: len(commands) >= 5)
    assert all(command == Twist() for command in commands)
