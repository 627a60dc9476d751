"""Changing a scenario's values by dotted key."""

from typing import Any

from sdop_ros.scenario.parsing.node import Node
from sdop_ros.scenario.parsing.tree import tree_from_data


def changed(tree: Node, key: str, value: Any) -> Node:
    """`tree` with `value` at a key like `robots.0.yaw`. None takes the key out."""
    place = Node(None, f"{tree.origin} as changed", None, key)
    new = None if value is None else tree_from_data(value, place)

    def replaced(node: Node, step: str, *rest: str) -> Node:
        if isinstance(node.value, list):
            if step not in map(str, range(count := len(node.value))):
                place.fail(f"{node.path} has {count} items, counted from 0, and no {step!r}")
            items: list[Node | None] = list(node.value)
            items[int(step)] = replaced(node[int(step)], *rest) if rest else new
            return node.holding([item for item in items if item is not None])
        if not isinstance(node.value, dict) and not node.is_blank:
            place.fail(f"{node.path} is a single value, with no key {step!r}")
        entries = {} if node.is_blank else dict(node.value)
        absent = Node({}, place.origin, None, node.child(step).path)
        entries[step] = replaced(entries.get(step, absent), *rest) if rest else new
        return node.holding({name: child for name, child in entries.items() if child is not None})

    return replaced(tree, *key.lower().split("."))
