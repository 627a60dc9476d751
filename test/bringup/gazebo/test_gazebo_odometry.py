"""Wheel odometry and turrets: in the files, in the plan, and in a real Gazebo."""

from itertools import pairwise

import numpy as np
import pytest
import yaml

from sdop_ros.bringup.gazebo import odometry
from sdop_ros.bringup.gazebo.bridge import bridge_file
from sdop_ros.bringup.gazebo.releases import HARMONIC
from sdop_ros.bringup.plan import FleetPlan, Recording
from sdop_ros.cli import main
from sdop_ros.errors import InputError
from sdop_ros.scenario import load_scenario
from sdop_ros.sim.pose_errors import Odometry, true_start
from support.ros.gazebo import fleet, needs_gazebo, numbers, running_gazebo, world_of

FAULTS = {
    "placement_error": 0.05,
    "placement_yaw_error": 0.1,
    "odometry_distance_error": 0.05,
    "odometry_turn_error": 0.1,
    "odometry_veer": 0.1,
    "turret_radius": 0.035,
}
BURGER = {"base": "turtlebot3_burger", "scanner": {"noise": 0}}
SCENARIO = fleet(
    {**BURGER, "imperfections": FAULTS, "yaw": -1, "ros": {"pose_source": "amcl"}},
    {**BURGER, "start": [0, 0.6]},
    seed=1,
)


@pytest.mark.parametrize(
    ("choice", "on_wheels"), [("auto", ["r1"]), ("wheels", ["r1", "r2"]), ("truth", [])]
)
def test_the_truth_goes_to_the_monitor_alone_where_a_robot_is_on_its_wheels(
    tmp_path, choice, on_wheels
):
    (path := tmp_path / "fleet.yaml").write_bytes(SCENARIO.source)
    interfaces = odometry.interfaces(SCENARIO, choice)
    monitor, *others = FleetPlan(path).outside_simulation(Recording(), interfaces)
    bridge = yaml.safe_load(bridge_file(SCENARIO, HARMONIC, choice))
    bridged = {entry["ros_topic_name"]: entry["gz_topic_name"] for entry in bridge}
    [agents_file] = {process.parameters["scenario"] for process in others}
    assert monitor.parameters["scenario"] == str(path)
    assert others[-1].parameters["simulated"] == (not on_wheels)
    for model in world_of(SCENARIO, odometry=choice).findall("model")[-2:]:
        name = model.get("name")
        wheels, truth = (plugin.findtext("odom_topic") for plugin in model.findall("plugin"))
        own = f"/{name}/sdop/truth"
        assert bridged[monitor.remappings.get(own, own)] == truth
        assert bridged[f"/{name}/odom"] == (wheels if name in on_wheels else truth)
        assert numbers(model, "pose")[:2] == pytest.approx(
            true_start(SCENARIO.robot(name)).position
        )
        if on_wheels:
            assert load_scenario(agents_file).robot(name).config.ros == interfaces[name]
            assert (interfaces[name].pose_source == "odom_from_start") == (name in on_wheels)


def test_an_unknown_choice_is_refused():
    with pytest.raises(InputError, match="auto, wheels or truth, not 'true'"):
        odometry.interfaces(SCENARIO, "true")


def test_an_export_with_changes_brings_the_changed_scenario(tmp_path):
    assert main(["export", "turtlebots", "--out", str(tmp_path), "--set", "graph.loss=0.25"]) == 0
    assert load_scenario(tmp_path / "agents.yaml").robot("r1").config.loss == 0.25


def test_an_export_on_wheel_odometry_brings_a_scenario_for_the_agents(tmp_path, capsys):
    (path := tmp_path / "fleet.yaml").write_bytes(SCENARIO.source)
    assert main(["export", str(path), "--out", str(tmp_path / "a")]) == 0
    assert not (tmp_path / "a" / "agents.yaml").exists()
    assert main(["export", str(path), "--out", str(tmp_path), "--odometry", "auto"]) == 0
    assert f"scenario:={tmp_path / 'agents.yaml'}" in capsys.readouterr().out
    ros = load_scenario(tmp_path / "agents.yaml").robot("r1").config.ros
    assert (ros.pose_source, ros.pose_topic) == ("odom_from_start", "odom")


@needs_gazebo
@pytest.mark.ros
def test_in_gazebo_a_turret_is_all_that_is_seen_and_wheels_drift_as_they_do_offline(tmp_path):
    from geometry_msgs.msg import Twist
    from nav_msgs.msg import Odometry as Message
    from sensor_msgs.msg import LaserScan

    from sdop_ros.nodes.interface.conversions import from_pose, seconds

    def pose(message):
        return from_pose(message.pose.pose.position, message.pose.pose.orientation, 2)

    robot = SCENARIO.robot("r1")
    with running_gazebo(SCENARIO, tmp_path) as lab:
        wheels, truths = (lab.listen(Message, f"/r1/{topic}") for topic in ("odom", "sdop/truth"))
        scans = lab.listen(LaserScan, "/r2/scan")
        drive = lab.node.create_publisher(Twist, "/r1/cmd_vel", 1)
        lab.wait_for(lambda: wheels and truths and scans and drive.get_subscription_count())
        assert 4 <= np.isfinite(scans[-1].ranges).sum() <= 9
        assert pose(wheels[-1]).position == pytest.approx([0, 0], abs=1e-3)

        def hold(speed, turn, duration):
            command, end = Twist(), seconds(truths[-1].header.stamp) + duration
            command.linear.x, command.angular.z = speed, turn
            lab.wait_for(lambda: drive.publish(command) or seconds(truths[-1].header.stamp) > end)

        for leg in [(0.2, 0.0, 4.0), (0.0, 1.0, 2.0), (0.2, 0.0, 2.0), (0.0, 0.0, 1.0)]:
            hold(*leg)
    offline, path = Odometry(robot), [true_start(robot), *map(pose, truths)]
    for before, after in pairwise(path):
        offline.advance(before, after)
    believed = robot.config.start.compose(pose(wheels[-1]))
    without_drift = robot.config.start.compose(path[0].inverse().compose(path[-1]))
    assert believed.position == pytest.approx(offline.pose.position, abs=0.01)
    assert believed.yaw == pytest.approx(offline.pose.yaw, abs=0.02)
    assert np.linalg.norm(believed.position - without_drift.position) > 0.03
    assert abs(believed.yaw - without_drift.yaw) > 0.06
