"""What a profile implies, and how the keys for a physical robot override it."""

import pytest

from sdop_ros.errors import InputError
from sdop_ros.scenario import build_scenario, load_scenario
from support.fleets import ball, robots


def config_of(base, **keys):
    fleet = {"defaults": {"base": base, **keys}, "robots": robots(([0, 0], ball(2, 0, 1)))}
    return build_scenario(fleet).robots[0].config


@pytest.mark.parametrize(
    ("base", "backward", "stamp"),
    [
        ("turtlebot3_waffle", True, "first_beam"),
        ("turtlebot4", True, "auto"),
        ("jackal", False, "first_beam"),
    ],
)
def test_each_profile_has_its_scanner_drivers_order_and_stamp(base, backward, stamp):
    ros = config_of(base).ros
    assert (ros.scan_runs_backward, ros.scan_stamp) == (backward, stamp)


def test_a_jackal_has_its_usual_topics_and_still_hears_the_plain_ones():
    ros = config_of("jackal").ros
    assert ros.names_of(ros.scan_topic) == ["sensors/lidar2d_0/scan", "scan"]
    assert ros.names_of(ros.pose_topic) == ["platform/odom", "odom"]
    ros = config_of("jackal", ros={"scan_topic": "front", "pose_topic": "platform/odom"}).ros
    assert ros.names_of(ros.scan_topic) + ros.names_of(ros.pose_topic) == ["front", "platform/odom"]


def test_a_mount_that_is_written_down_wins_over_tf():
    assert config_of("turtlebot4").ros.mount_from_tf
    config = config_of({"profile": "turtlebot4", "mount": [0.1, 0, 1], "scanner_upside_down": True})
    assert (config.base.mount, config.base.scanner_upside_down) == ((0.1, 0, 1), True)
    assert not config.ros.mount_from_tf


def test_a_least_speed_above_the_top_speed_is_refused():
    with pytest.raises(InputError, match=r"min_speed: must be less than `max_speed`, 0\.22"):
        config_of({"profile": "turtlebot3_burger", "min_speed": 0.3})


def test_a_model_is_a_path_beside_the_scenario_or_else_a_name(tmp_path):
    (tmp_path / "rover").mkdir()
    path = tmp_path / "fleet.yaml"
    path.write_text(
        "defaults: {start: [0, 0], region: {type: point, center: [1, 0]}}\n"
        "robots: [{name: a, model: rover}, {name: b, model: turtlebot3_burger}, {name: c}]"
    )
    models = [robot.model for robot in load_scenario(path).robots]
    assert models == [str(tmp_path / "rover"), "turtlebot3_burger", None]
