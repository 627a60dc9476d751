"""The parts of one robot's entry."""

import math
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from sdop_ros.geometry import Ball, ConvexSet
from sdop_ros.motion import PROFILES, Base
from sdop_ros.scenario.model import RosSettings, ScannerModel
from sdop_ros.scenario.parsing.conform import conform
from sdop_ros.scenario.parsing.tree_node import Node
from sdop_ros.scenario.paths import resolved
from sdop_ros.scenario.reading.values import in_radians, read_angle, read_point, read_schedule
from sdop_ros.scenario.schema.keys import ROBOT
from sdop_ros.sensing import AngleSensing, ExactSensing, ScanSensing, Sensing
from sdop_ros.sensing.settings import PluginSensing, ScanPluginSensing

_POSE_TOPICS = {"pose": "pose", "amcl": "amcl_pose"}
_PLAIN_TOPICS = {"odom_topic": "odom", "scan_topic": "scan"}
# What the drivers that come with each robot do.
_PROFILE_DEFAULTS: dict[str, dict[str, Any]] = {
    "turtlebot3_burger": {"scan_runs_backward": True},
    "turtlebot3_waffle": {"scan_runs_backward": True},
    # Its RPLIDAR's driver stamps the start of the sweep on Humble, and the end on Jazzy.
    "turtlebot4": {"scan_runs_backward": True, "scan_stamp": "auto"},
    "jackal": {"odom_topic": "platform/odom", "scan_topic": "sensors/lidar2d_0/scan"},
}


def read_base(robot: Node, dimension: int) -> Base:
    node, keys = robot["base"], _base_keys(robot)
    if not keys.keys() & {"profile", "type"}:
        node.fail("needs a `profile`, or a `type` of holonomic or diff_drive")
    base = replace(PROFILES[keys.pop("profile", "point")], **keys)
    if dimension != 2 and (base.type == "diff_drive" or not base.reverse):
        node.fail(f"drives on a floor, but the scenario is {dimension}-D. Use a holonomic base.")
    for least, most in (("min_speed", "max_speed"), ("min_turn_rate", "max_turn_rate")):
        if getattr(base, least) >= getattr(base, most):
            node[least].fail(f"must be less than `{most}`, {getattr(base, most):g}")
    # A robot's `sensing` is usually its own, and its `base` the whole fleet's.
    for section in (node, robot["sensing"]):
        if isinstance(section.value, dict) and "mount" in section:
            x, y, yaw = section["mount"]
            base = replace(base, mount=(x.value, y.value, read_angle(yaw)))
    return base


def _base_keys(robot: Node) -> dict[str, Any]:
    written = robot["base"].plain()
    return written if isinstance(written, dict) else {"profile": written}


def read_sensing(robot: Node, region: ConvexSet | None, dimension: int) -> Sensing:
    node = robot["sensing"]
    area, margin = _read_search_area(node, dimension), robot["margin"].value
    if node["type"].value == "plugin":
        name, options = node["class"].value, node.plain().get("options", {})
        if area is None:
            return PluginSensing(class_name=name, options=options, region=region)
        return ScanPluginSensing(class_name=name, options=options, disc=area, margin=margin)
    if area is not None:
        return ScanSensing(disc=area, margin=margin)
    if region is None:
        robot.fail("lacks `region`, like {type: ball, center: [0, 0], radius: 1}")
    if node["type"].value == "exact":
        return ExactSensing(region=region)
    angle = read_schedule(node["angle"])
    if angle(0.0) >= math.pi / 2:
        node["angle"].fail(f"must stay below π/2 (Definition 3.1). {in_radians(angle(0.0))}")
    return AngleSensing(region=region, angle=angle, mode=node["mode"].value)


def _read_search_area(sensing: Node, dimension: int) -> Ball | None:
    if "near" not in sensing and "within" not in sensing:
        return None
    if "near" not in sensing or "within" not in sensing:
        sensing.fail("needs both `near` and `within` for a search area, or neither")
    if dimension != 2:
        sensing.fail(f"a scanner sees a plane, but the scenario is {dimension}-D")
    return Ball(read_point(sensing["near"], dimension), sensing["within"].value)


def read_ros(robot: Node) -> RosSettings:
    written, base = robot["ros"].plain(), _base_keys(robot)
    usual = _PROFILE_DEFAULTS.get(base.get("profile", ""), {})
    keys = {**_PLAIN_TOPICS, "scan_runs_backward": False, **usual, **written}
    keys.setdefault("pose_topic", _POSE_TOPICS.get(keys["pose_source"], keys["odom_topic"]))
    keys["stamped"] = {"true": True, "false": False, "auto": None}[keys["stamped"]]
    fallbacks = tuple(
        (usual[key], plain)
        for key, plain in _PLAIN_TOPICS.items()
        if key in usual and usual[key] not in written.values() and key not in written
    )
    mount_is_given = base.keys() & {"mount", "scanner_upside_down"} or "mount" in robot["sensing"]
    return RosSettings(**keys, mount_from_tf=not mount_is_given, fallback_topics=fallbacks)


def read_scanner(robot: Node, dimension: int, *, needed: bool) -> ScannerModel | None:
    if "scanner" in robot:
        node = robot["scanner"]
    elif needed:
        node = conform(robot.child("scanner").holding({}), ROBOT["properties"]["scanner"])
    else:
        return None
    if dimension != 2:
        node.fail(f"a scanner sees a plane, but the scenario is {dimension}-D")
    if node["range_max"].value <= node["range_min"].value:
        node["range_max"].fail(f"must be more than `range_min`, {node['range_min'].value:g}")
    sweep = (
        min(read_angle(node["field_of_view"]), math.tau) if "field_of_view" in node else math.tau
    )
    return ScannerModel(**{**node.plain(), "field_of_view": sweep})


def read_model(robot: Node, folder: Path) -> str | None:
    if "model" not in robot:
        return None
    written: str = robot["model"].value
    path = resolved(written, folder)
    return path if written and os.path.exists(path) else written or None
