import math

import numpy as np
import pytest

from sdop_ros.analysis.palette import robot_colour
from sdop_ros.bringup.gazebo.releases import FORTRESS, HARMONIC, IONIC
from sdop_ros.bringup.gazebo.world import world_files
from sdop_ros.scenario import load_scenario
from support.ros.gazebo import fleet, menagerie, numbers, world_of

BURGER = {"base": "turtlebot3_burger"}


def model(world, name):
    return world.find(f"model[@name='{name}']")


def system(parent, name):
    [plugin] = [p for p in parent.findall("plugin") if p.get("name").endswith(f"::{name}")]
    return plugin


def spans(robot):
    """The heights between which each of its visuals is drawn."""
    for visual in robot.findall("link[@name='base']/visual[geometry]"):
        if visual.find("geometry/cylinder") is not None:
            middle, [length] = numbers(visual, "pose")[2], numbers(visual, ".//length")
            yield middle - length / 2, middle + length / 2


@pytest.mark.parametrize(
    ("release", "library", "name", "frame_tag"),
    [
        (FORTRESS, "ignition-gazebo", "ignition::gazebo", "ignition_frame_id"),
        (HARMONIC, "gz-sim", "gz::sim", "gz_frame_id"),
        (IONIC, "gz-sim", "gz::sim", "frame_id"),
    ],
)
def test_each_release_gets_its_own_names(release, library, name, frame_tag):
    world = world_of(load_scenario("turtlebots"), release)
    assert system(model(world, "r1"), "DiffDrive").attrib == {
        "filename": f"{library}-diff-drive-system",
        "name": f"{name}::systems::DiffDrive",
    }
    assert system(world, "Sensors").get("filename") == f"{library}-sensors-system"
    assert model(world, "r1").findtext(f".//sensor/{frame_tag}") == "r1/scanner"


def test_the_drive_has_the_limits_of_the_profile():
    drive = system(model(world_of(fleet({"base": "turtlebot4"})), "r1"), "DiffDrive")
    assert {child.tag: float(child.text) for child in drive if child.tag[:3] in ("min", "max")} == {
        "max_linear_velocity": 0.306,
        "min_linear_velocity": 0.0,
        "max_angular_velocity": 1.9,
        "min_angular_velocity": -1.9,
        "max_linear_acceleration": 0.9,
        "min_linear_acceleration": -0.9,
    }
    assert numbers(drive, "wheel_separation") == [0.233]


def test_a_base_without_limits_is_given_none():
    world = world_of(fleet({"base": {"type": "diff_drive", "radius": 0.3}}))
    assert not [tag for tag in world.iter() if tag.text and "inf" in tag.text]


@pytest.mark.parametrize("profile", ["turtlebot3_burger", "turtlebot4", "jackal"])
@pytest.mark.parametrize("radius", [0.02, 0.1, 1.0])
def test_the_wheels_stay_within_the_body_and_match_the_drive(profile, radius):
    robot = model(world_of(fleet({"base": {"profile": profile, "radius": radius}})), "r1")
    wheel, drive = robot.find("link[@name='left_wheel']"), system(robot, "DiffDrive")
    (_, y, z, *_), [size] = numbers(wheel, "pose"), numbers(wheel, "collision//radius")
    assert y + size <= radius + 1e-9
    assert [z] == [size] == numbers(drive, "wheel_radius")
    assert [2 * y] == pytest.approx(numbers(drive, "wheel_separation"))


def test_robots_start_where_the_scenario_says():
    assert numbers(model(world_of(menagerie()), "jackal"), "pose") == [1, -1, 0, 0, 0, -2]


def test_each_scan_passes_through_its_own_body_and_meets_every_other():
    scenario = menagerie()
    robots = [m for m in world_of(scenario).findall("model") if m.find("plugin") is not None]
    for scanning in robots:
        height = numbers(scanning, ".//sensor/pose")[2]
        for robot, drawn in zip(scenario.robots, robots, strict=True):
            seen = any(bottom <= height <= top for bottom, top in spans(drawn))
            assert seen == (robot.config.base.has_body and drawn is not scanning)


def test_objects_rise_above_every_scan_of_a_large_fleet():
    post = {"type": "ball", "center": [0, 9], "radius": 1}
    world = world_of(fleet(*[BURGER] * 30, obstacles=[post]))
    highest = max(numbers(sensor, "pose")[2] for sensor in world.iter("sensor"))
    assert numbers(model(world, "obstacle-1"), ".//visual//length")[0] > highest


@pytest.mark.parametrize(
    ("scanner", "first", "step"),
    [({}, -math.pi, math.tau / 360), ({"beams": 5, "field_of_view": 2}, -1, 0.5)],
)
def test_the_beams_are_spread_as_the_scanner_says(scanner, first, step):
    world = world_of(fleet({"base": "turtlebot4", "scanner": scanner}))
    [count], [low], [high] = (
        numbers(world, f".//horizontal/{tag}") for tag in ("samples", "min_angle", "max_angle")
    )
    assert (low, (high - low) / (count - 1)) == pytest.approx((first, step))
    x, y, *_, yaw = numbers(world, ".//sensor/pose")
    assert (x, y, yaw) == pytest.approx((-0.04, 0, math.pi / 2))
    assert numbers(world, ".//lidar/noise/stddev") == [0.01]


def test_scanned_shapes_are_solid_and_other_regions_are_coloured_floor():
    scanning = {"sensing": {"type": "scan", "near": [0, 5], "within": 2}}
    world = world_of(fleet(scanning, {}))
    assert model(world, "r1-object").find(".//collision") is not None
    assert model(world, "r1-region") is model(world, "r2-object") is None
    patch = model(world, "r2-region")
    assert patch.find(".//collision") is None
    assert numbers(patch, "pose")[2] < 0.01
    np.testing.assert_allclose(numbers(patch, ".//diffuse")[:3], robot_colour(1))


def test_point_robots_alone_need_no_gravity_and_no_renderer():
    world = world_of(load_scenario("paper_empty"))
    assert numbers(world, "gravity") == [0, 0, 0]
    assert world.find(".//render_engine") is model(world, "r1").find(".//collision") is None
    assert system(model(world, "r1"), "VelocityControl").findtext("topic") == "/r1/cmd_vel"


def test_point_robots_among_bodies_touch_only_the_ground():
    world = world_of(fleet(BURGER, *[{}] * 15))
    ground, *masks = (int(m.findtext(".//collide_bitmask") or 0) for m in world.findall("model"))
    robots = [mask for mask in masks if mask]
    assert len(robots) == 16
    assert all(mask & ground for mask in robots)
    assert not any(a & b for i, a in enumerate(robots) for b in robots[:i])


def test_text_stays_text():
    """Gazebo's command also runs the file through Ruby's templates, which begin with <%."""
    frame = "</odom_frame><%= é %>&"
    scenario = fleet({}, frame=frame)
    assert world_of(scenario).findtext(".//odom_frame") == frame
    text = world_files(scenario, HARMONIC, render_engine="ogre2", speed=1.0)["world.sdf"]
    assert text.isascii()
    assert "<%" not in text


def test_the_world_names_only_its_own_files():
    files = world_files(menagerie(), HARMONIC, render_engine="ogre2", speed=1.0)
    named = {uri.text for uri in world_of(menagerie()).iter("uri")}
    assert named == files.keys() - {"world.sdf"} != set()
