"""Handing the scenario's `defaults` to each robot."""

from sdop_ros.scenario.limits import MAX_VALUES
from sdop_ros.scenario.parsing.conform import conform
from sdop_ros.scenario.parsing.tree_node import Node
from sdop_ros.scenario.schema.keys import SCENARIO


def with_defaults_handed_out(tree: Node) -> Node:
    entries = dict(tree.value)
    defaults, robots = entries.pop("defaults", None), entries.get("robots")
    if defaults is None or defaults.is_blank:
        return tree.holding(entries)
    conform(defaults, SCENARIO["properties"]["defaults"], partial=True)
    if robots is not None and isinstance(robots.value, list):
        if _size(defaults) * len(robots.value) > MAX_VALUES:
            defaults.fail(
                f"handed to every robot, makes more than the limit of {MAX_VALUES:,} values"
            )
        entries["robots"] = robots.holding([_overlaid(defaults, robot) for robot in robots])
    return tree.holding(entries)


def _overlaid(default: Node, own: Node) -> Node:
    if not (isinstance(own.value, dict) and isinstance(default.value, dict)):
        return own
    entries = {**default.value, **own.value}
    for key in own.value.keys() & default.value.keys():
        shared, mine = default[key], own[key]
        if mine.is_blank and not isinstance(shared.value, str):
            entries[key] = shared
        elif isinstance(mine.value, dict) and not mine.value.keys() & {"type", "profile"}:
            by_name = key == "base" and isinstance(shared.value, str)
            entries[key] = _overlaid(
                shared.holding({"profile": shared}) if by_name else shared, mine
            )
    return own.holding(entries)


def _size(node: Node) -> int:
    children = node.value.values() if isinstance(node.value, dict) else node.value
    return 1 if isinstance(children, str) else 1 + sum(map(_size, children))
