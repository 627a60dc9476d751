"""A fleet under a namespace that the user's launch file has pushed."""

import subprocess

import pytest

from sdop_ros.bringup.plan import FleetPlan, Process, Recording
from sdop_ros.bringup.supervisor import command_line
from sdop_ros.errors import InputError
from sdop_ros.nodes.interface import namespaces, topics
from sdop_ros.scenario import build_scenario
from support.fleets import ball, robots
from support.ros.launching import needs_launch_testing

FLEET = {"robots": robots(([0, 0], ball(1, 0, 1)), ([2, 0], ball(1, 0, 1)))}


def test_every_name_of_the_interface_follows():
    names = {
        topics.of_robot("r1", value)
        for key, value in vars(topics).items()
        if key.isupper() and isinstance(value, str)
    }
    assert names <= namespaces.remappings(build_scenario(FLEET), "/lab", simulated=True).keys()


def test_real_robots_keep_the_shared_clock_tf_and_absolute_topics():
    scenario = build_scenario({**FLEET, "defaults": {"ros": {"scan_topic": "/roof/scan"}}})
    moved = namespaces.remappings(scenario, "/lab", simulated=False)
    assert moved["/r1/odom"] == "/lab/r1/odom"
    assert not {"/clock", "/tf", "/roof/scan"} & moved.keys()


def test_a_remapped_name_follows_its_target():
    process = Process("sdop_monitor", {}, remappings={"/r1/sdop/truth": "/r1/odom"})
    moved = namespaces.remappings(build_scenario(FLEET), "/lab", simulated=True)
    assert process.under("/lab", moved).remappings["/r1/sdop/truth"] == "/lab/r1/odom"
    assert process.under("", {}) == process


def test_a_malformed_namespace_is_refused():
    with pytest.raises(InputError, match="'my lab' is not a ROS namespace"):
        namespaces.normalised("my lab")


@needs_launch_testing
@pytest.mark.parametrize(
    ("pushed", "full"), [("", "/r1"), ("/r1", "/r1"), ("/lab", "/lab/r1"), ("/lab/r1", "/lab/r1")]
)
def test_a_robots_own_namespace_is_not_taken_for_the_fleets(pushed, full, monkeypatch):
    from launch import LaunchContext

    from sdop_ros.bringup import descriptions, launch_actions

    plan, context = [], LaunchContext()
    monkeypatch.setattr(launch_actions, "nodes", lambda given: plan.extend(given) or [])
    context.launch_configurations.update(scenario="turtlebots", robot="r1", ros_namespace=pushed)
    for entity in descriptions.robot().entities:
        entity.execute(context)
    assert [process.ros_arguments()[1] for process in plan] == [f"__ns:={full}"] * 2


@pytest.mark.ros
def test_a_running_fleet_leaves_no_name_outside_its_namespace(lab):
    from std_msgs.msg import Bool

    from sdop_ros.nodes.interface.qos import LATCHED

    lab.write_scenario(FLEET)
    fleet = FleetPlan(lab.scenario_path)
    plan = fleet.built_in_simulation(Recording(), speed=100.0, agents_per_process=2)
    moved = namespaces.remappings(fleet.scenario, "/lab", simulated=True)
    met = lab.listen(Bool, "/lab/sdop/met", LATCHED)
    commands = [command_line(process.under("/lab", moved)) for process in plan]
    children = [subprocess.Popen(command, env=lab.environment) for command in commands]
    try:
        lab.wait_for(lambda: any(message.data for message in met))
        names = lab.node.get_topic_names_and_types() + lab.node.get_service_names_and_types()
        outside = {name for name, _ in names if not name.startswith("/lab/")}
        # The first is the one that this test's own node listens to.
        assert outside <= {"/diagnostics", "/parameter_events", "/rosout"}
        assert lab.node.count_publishers("/diagnostics") == 0
    finally:
        for child in children:
            child.terminate()
        for child in children:
            child.wait()
