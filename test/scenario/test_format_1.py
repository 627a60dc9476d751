"""Released files open for ever, and mean what they meant."""

import math
from pathlib import Path

import pytest
import yaml

from sdop_ros.protocols import Schedule
from sdop_ros.scenario import Imperfections, RosSettings, SafetySettings, load_scenario
from sdop_ros.scenario.schema.keys import SCENARIO

FILE = Path(__file__).with_name("format_1.yaml")
LATER_KEYS = sorted(FILE.parent.glob("format_1_later_keys*.yaml"))
GRAPHS = yaml.safe_load(FILE.with_name("format_1_other_graphs.yaml").read_bytes())


def declared(schema, parent=""):
    for option in schema.get("anyOf", [schema]):
        if "items" in option:
            yield from declared(option["items"], parent)
        for key, child in option.get("properties", {}).items():
            if key != "defaults":
                yield option.get("title", schema.get("title", parent)).lower(), key
                yield from declared(child, key)


def written(data, parent=""):
    titles = {"robots": "robot", "region": "shape", "stepsize": "schedule", "angle": "schedule"}
    for item in data if isinstance(data, list) else ():
        yield from written(item, parent)
    for key, child in data.items() if isinstance(data, dict) else ():
        yield titles.get(parent, parent), key
        yield from written(child, key)


def test_the_files_use_every_key():
    used = {*written(yaml.safe_load(FILE.read_bytes())), *written(GRAPHS, "graph")}
    for path in LATER_KEYS:
        used.update(written(yaml.safe_load(path.read_bytes())))
        assert load_scenario(path).warnings == ()
    assert set(declared(SCENARIO)) - used == set()


def test_the_fleets_settings():
    scenario = load_scenario(FILE)
    assert (scenario.name, scenario.frame, scenario.seed) == ("Every key, café", "arena", 7)
    assert (scenario.duration, scenario.tolerance, scenario.warnings) == (30, 0.02, ())
    protocol, graph = scenario.protocol, scenario.graph
    assert (protocol.rate, protocol.timeout, protocol.stepsize) == (10, 1.5, Schedule(2, 3, 0.75))
    assert (graph.directed, graph.window, graph.links(1, {})["r1"]) == (True, 1.0, ("no",))
    assert len(scenario.solids) == 2


def test_one_robots_settings():
    robot = load_scenario(FILE).robot("r1")
    config = robot.config
    assert (config.start.yaw, config.loss, config.delay) == (1.5, 0.1, 0.001)
    assert (config.base.max_speed, config.base.radius) == (0.1, 0.1)
    assert config.base.mount == (0.1, 0, 3.14)
    assert (config.sensing.disc.radius, config.sensing.margin) == (0.8, 0.25)
    assert (robot.scanner.beams, robot.scanner.field_of_view) == (200, 4)
    assert robot.imperfections == Imperfections(lag=0.1, pose_noise=0.005, yaw_noise=0.01)
    assert config.ros == RosSettings(
        pose_source="amcl",
        pose_topic="where",
        odom_topic="platform/odom",
        base_frame="base_footprint",
        scan_topic="/lidar/r1",
        cmd_vel_topic="drive",
        scan_runs_backward=True,
        stamped=True,
    )
    assert config.safety == SafetySettings(
        clearance=0.1,
        pose_timeout=0.4,
        scan_timeout=0.6,
        max_jump=0.2,
        start_tolerance=0.3,
        require_scan=True,
    )


def test_shapes_and_bases():
    robots = load_scenario(FILE).robots
    reaches = [0.75, 1.25, math.hypot(1, 1 / 3) + 0.25, 0, math.sqrt(0.5) + 0.25]
    assert [robot.region.reach for robot in robots] == pytest.approx(reaches)
    assert [robot.config.base.max_speed for robot in robots] == [0.1, 1, 0.5, math.inf, 0.22]
    assert [robot.config.sensing.angle(0) for robot in robots[1:3]] == [0.02, 0.1]


def test_the_other_graphs():
    graphs = [load_scenario(FILE, {"graph": graph}).graph for graph in GRAPHS]
    assert [(g.window, g.directed) for g in graphs[:3]] == [(1, False), (1, True), (6, False)]
    assert graphs[3].reach == 4
