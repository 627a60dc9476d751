"""`sdop_simulator` serves pose errors through each robot's own pose source."""

from importlib.util import find_spec

import numpy as np
import pytest
import yaml

from sdop_ros.bringup.plan import FleetPlan, Recording
from sdop_ros.scenario import load_scenario
from sdop_ros.sim.body import Body
from support.fleets import ball, final_positions
from support.ros.running import Run

DRIFT = {"placement_error": 0.05, "placement_yaw_error": 0.05, "odometry_turn_error": 0.05}
LOCALISED = {**DRIFT, "localiser_error": 0.05, "localiser_yaw_error": 0.03, "pose_noise": 0.001}


def fleet(sources, **keys):
    robots = [
        {
            "name": f"r{index + 1}",
            "start": [2 * index, 2],
            "yaw": 1,
            "ros": {"pose_source": source},
            "imperfections": faults,
        }
        for index, (source, faults) in enumerate(sources)
    ]
    defaults = {"base": "turtlebot3_burger", "region": ball(2, -2, 0.5)}
    return {"protocol": {"type": "relay"}, "defaults": defaults, "robots": robots, **keys}


def agent_parameters(folder, scenario):
    (folder / "fleet.yaml").write_text(yaml.safe_dump(scenario))
    plan = FleetPlan(folder / "fleet.yaml").built_in_simulation(Recording(), speed=10.0)
    return plan[-1].parameters


@pytest.mark.parametrize(
    ("source", "faults", "simulated"),
    [("amcl", {"pose_noise": 0.01}, True), ("odom", DRIFT, True), ("amcl", LOCALISED, False)],
)
def test_agents_read_the_users_own_file_where_that_serves(tmp_path, source, faults, simulated):
    parameters = agent_parameters(tmp_path, fleet([(source, faults)]))
    assert parameters["scenario"] == str(tmp_path / "fleet.yaml")
    assert parameters["simulated"] == simulated


def test_in_a_mixed_fleet_each_robot_is_told_what_it_is_offered(tmp_path):
    scenario = fleet([("amcl", {}), ("pose", DRIFT), ("tf", DRIFT)])
    scenario["robots"][1]["ros"]["pose_topic"] = "/mocap/body"
    told = load_scenario(agent_parameters(tmp_path, scenario)["scenario"])
    offers = [(r.config.ros.pose_source, r.config.ros.pose_topic) for r in told.robots]
    assert offers == [("odom", "odom"), ("pose", "mocap/body"), ("odom", "odom")]


@pytest.mark.ros
def test_in_lockstep_each_source_gives_the_run_that_is_had_offline(tmp_path):
    sources = [("odom_from_start", DRIFT), ("amcl", LOCALISED), ("pose", LOCALISED), ("amcl", {})]
    scenario = fleet(sources, duration=3)
    with Run(tmp_path, scenario, "--speed", "max", "--agents-per-process", "4") as run:
        result = run.result()
    positions = np.array([robot["position"] for robot in result["robots"].values()])
    offline = final_positions(load_scenario(tmp_path / "fleet.yaml"))
    assert result["scored_on"] == "true_poses"
    assert positions == pytest.approx(offline, abs=1e-4)
    assert (np.linalg.norm(positions - [[0, 2], [2, 2], [4, 2], [6, 2]], axis=1) > 0.2).all()


@pytest.mark.ros
def test_odometry_starts_at_zero_and_a_fix_is_latched_with_its_covariance(lab):
    from geometry_msgs.msg import PoseWithCovarianceStamped
    from nav_msgs.msg import Odometry

    from sdop_ros.nodes.interface import qos

    lab.write_scenario(
        fleet([("odom_from_start", DRIFT), ("amcl", {**LOCALISED, "pose_noise": 0})])
    )
    lab.start("sdop_simulator")
    odometries = [lab.listen(Odometry, f"/{name}/odom") for name in ("r1", "r2")]
    lab.wait_for(lambda: all(odometries))
    fixes = lab.listen(PoseWithCovarianceStamped, "/r2/amcl_pose", qos.LATCHED)
    lab.wait_for(lambda: fixes and len(odometries[1]) > 10)
    for heard in odometries:
        pose = heard[0].pose.pose
        assert [pose.position.x, pose.position.y, pose.orientation.z] == pytest.approx([0] * 3)
    [fix] = fixes
    believed = Body(load_scenario(lab.scenario_path).robots[1], 0.05).measured_pose().position
    assert [fix.pose.pose.position.x, fix.pose.pose.position.y] == pytest.approx(believed)
    assert fix.pose.covariance[[0, 7, 35]] == pytest.approx([0.05**2, 0.05**2, 0.03**2])


@pytest.mark.ros
@pytest.mark.long
def test_running_free_a_fleet_meets_on_each_source(tmp_path):
    faults = {"placement_error": 0.01, "odometry_distance_error": 0.002, "localiser_error": 0.01}
    sources = ["amcl", "pose", *(["tf"] if find_spec("tf2_ros") else [])]
    scenario = fleet([(source, faults) for source in sources], duration=60, tolerance=0.1)
    scenario["defaults"]["region"] = ball(2, 1, 0.2)
    with Run(tmp_path, scenario) as run:
        result = run.result()
    assert result["converged"], run.log
