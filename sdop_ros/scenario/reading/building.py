"""A scenario's map, and the regions that are taken from it."""

from pathlib import Path

from sdop_ros.errors import InputError
from sdop_ros.geometry import Ball, ConvexSet
from sdop_ros.maps import OccupancyMap, read_map
from sdop_ros.scenario.parsing.tree_node import Node
from sdop_ros.scenario.paths import resolved
from sdop_ros.scenario.reading.values import read_point


def read_building(root: Node, folder: Path, dimension: int) -> OccupancyMap | None:
    if "map" not in root:
        return None
    node = root["map"]
    if dimension != 2:
        node.fail(f"a map shows a plane, but the scenario is {dimension}-D")
    try:
        return read_map(Path(resolved(node.value, folder)))
    except InputError as error:
        raise InputError(node.describe(str(error))) from None


def is_on_map(robot: Node) -> bool:
    return "region" in robot and robot["region"]["type"].value == "map"


def read_shape_on_map(robot: Node, building: OccupancyMap | None) -> ConvexSet:
    # Imported late, so that a scenario without such a region loads no scipy.
    from sdop_ros.maps.furniture import hull_within

    region, sensing = robot["region"], robot["sensing"]
    if building is None:
        region.fail("is to be taken from the map, but the scenario has no `map`")
    if "near" not in sensing or "within" not in sensing:
        region.fail(
            "is to be taken from the map, which needs a search area, like "
            "sensing: {type: scan, near: [1, 0], within: 0.8}"
        )
    hull = hull_within(building, Ball(read_point(sensing["near"], 2), sensing["within"].value))
    if hull is None:
        sensing.fail(
            "the map shows nothing in this search area. Check `near` and `within`. To see the area "
            "on the map, take out `region: {type: map}` and run `sdop check` with --plot."
        )
    return hull
