"""Changing a scenario's values by dotted key."""

import re
from collections.abc import Iterable
from typing import Any

from sdop_ros.errors import InputError
from sdop_ros.scenario.parsing.options import Unquoted, is_in_options
from sdop_ros.scenario.parsing.tree import tree_from_data, tree_from_yaml
from sdop_ros.scenario.parsing.tree_node import Node

_BEFORE_A_KEY = re.compile(r"[\s,;]+(?=[A-Za-z][\w.\[\]]*=)")


def changed(tree: Node, key: str, value: Any) -> Node:
    """`tree` with `value` at a key like `robots.0.yaw` or `robots.r1.yaw`. None takes it out."""
    key = normal_key(key)
    place = Node(None, f"{tree.origin} as changed", None, key)
    new = None if value is None else tree_from_data(value, place)

    def replaced(node: Node, step: str, *rest: str) -> Node:
        if isinstance(node.value, list):
            index = _index(node, step, place)
            items: list[Node | None] = list(node.value)
            items[index] = replaced(node[index], *rest) if rest else new
            return node.holding([item for item in items if item is not None])
        if not isinstance(node.value, dict) and not node.is_blank:
            place.fail(f"{node.path} is a single value, with no key {step!r}")
        entries = {} if node.is_blank else dict(node.value)
        absent = Node({}, place.origin, None, node.child(step).path)
        entries[step] = replaced(entries.get(step, absent), *rest) if rest else new
        return node.holding({name: child for name, child in entries.items() if child is not None})

    return replaced(tree, *key.split("."))


def normal_key(written: str) -> str:
    """In lower case but for a robot's name and a plugin's options, and with dots for brackets."""
    steps: list[str] = []
    for step in re.sub(r"\[(\w+)\]", r".\1", written.strip()).split("."):
        keeps_case = steps == ["robots"] or is_in_options(".".join(steps))
        steps.append(step if keeps_case else step.lower())
    return ".".join(steps)


def parse_changes(settings: Iterable[str], option: str = "--set ") -> dict[str, Any]:
    """Read texts like `graph.loss=0.3`. `option` is how the user gave them, for the errors."""
    changes: dict[str, Any] = {}
    for setting in settings:
        written, _, text = setting.partition("=")
        if not (key := normal_key(written)) or not text.strip() or text.lstrip().startswith("#"):
            raise InputError(f"{option}{setting}: expected KEY=VALUE, as in graph.loss=0.3")
        if key in changes:
            raise InputError(f"{option}{key} is given twice. Keep one of them.")
        value = tree_from_yaml(text, f"{option}{key}", key)
        is_null = value.is_blank and isinstance(value.value, Unquoted)
        changes[key] = None if is_null else value.plain()
    return changes


def split_settings(text: str) -> list[str]:
    """Several settings in one text, as a launch argument has them: `seed=1 graph.loss=0.3`."""
    return [setting for setting in _BEFORE_A_KEY.split(text.strip()) if setting]


def _index(items: Node, step: str, place: Node) -> int:
    for index, item in enumerate(items):
        named = isinstance(item.value, dict) and "name" in item and item["name"].value == step
        if named or step == str(index):
            return index
    problem = f"{items.path} has {len(items.value)} items, counted from 0, and no {step!r}"
    raise InputError(place.describe(problem))
