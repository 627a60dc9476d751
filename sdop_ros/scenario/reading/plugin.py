"""The keys that name a class of the user's own. Nothing is imported here."""

from sdop_ros.geometry import Ball, ConvexSet
from sdop_ros.scenario.parsing.node import Node
from sdop_ros.scenario.reading.values import read_point
from sdop_ros.sensing.settings import PluginSensing, ScanPluginSensing


def read_plugin_sensing(robot: Node, region: ConvexSet | None, dimension: int) -> PluginSensing:
    node = robot["sensing"]
    name, options = node["class"].value, node["options"].plain() if "options" in node else {}
    if "near" not in node and "within" not in node:
        return PluginSensing(class_name=name, options=options, region=region)
    if "near" not in node or "within" not in node:
        node.fail("needs both `near` and `within` for a search area, or neither")
    if dimension != 2:
        node.fail(f"a scanner sees a plane, but the scenario is {dimension}-D")
    area = Ball(read_point(node["near"], dimension), node["within"].value)
    return ScanPluginSensing(
        class_name=name, options=options, disc=area, margin=robot["margin"].value
    )
