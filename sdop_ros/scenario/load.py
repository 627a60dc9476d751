"""Loading a scenario from a file, or building one from Python data."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from sdop_ros.geometry import ConvexSet
from sdop_ros.scenario.conform import conform
from sdop_ros.scenario.model import Scenario
from sdop_ros.scenario.node import Node
from sdop_ros.scenario.read_scenario import read_scenario
from sdop_ros.scenario.schema import SCENARIO
from sdop_ros.scenario.share import find_scenario
from sdop_ros.scenario.text import decode, read_bytes
from sdop_ros.scenario.tree import tree_from_data, tree_from_yaml

_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


def load_scenario(name_or_path: str | Path, changes: Mapping[str, Any] | None = None) -> Scenario:
    """Load a file or a bundled scenario, or raise `InputError`.

    `changes` replace its values by dotted key: `{"graph.loss": 0.3, "robots.0.yaw": 1}`.
    """
    path = find_scenario(name_or_path)
    source = read_bytes(path)
    tree = tree_from_yaml(decode(source, str(path)), str(path))
    for key, value in (changes or {}).items():
        replacement = tree_from_data(value, Node(None, f"{path} as changed", None, key))
        tree = _replaced(tree, key.lower().split("."), replacement)
    root = _conformed(tree)
    source = _dumped(root) if changes else source
    return read_scenario(root, default_name=path.stem, source=source, shapes={})


def build_scenario(
    data: Mapping[str, Any], *, regions: Mapping[str, ConvexSet] | None = None
) -> Scenario:
    """Build a scenario from data laid out like a file, or raise `InputError`.

    `regions` gives shapes of your own, by robot name, in place of those robots' `region`.
    """
    root = _conformed(tree_from_data(data, Node(None, "scenario", None)))
    return read_scenario(root, default_name="scenario", source=_dumped(root), shapes=regions or {})


def _conformed(tree: Node) -> Node:
    """Hand the defaults to each robot, and fit the result to the schema."""
    if not isinstance(tree.value, dict):
        return conform(tree, SCENARIO)
    entries = dict(tree.value)
    if "format" in entries:
        # First, so that a newer file is refused for its version and not for its new keys.
        conform(entries["format"], SCENARIO["properties"]["format"])
    if (defaults := entries.pop("defaults", None)) is not None:
        conform(defaults, SCENARIO["properties"]["defaults"], partial=True)
        if "robots" in entries and isinstance((robots := entries["robots"]).value, list):
            entries["robots"] = robots.holding([_overlaid(defaults, robot) for robot in robots])
    return conform(tree.holding(entries), SCENARIO)


def _overlaid(default: Node, own: Node) -> Node:
    names_its_kind = isinstance(own.value, dict) and own.value.keys() & {"type", "profile"}
    if not isinstance(own.value, dict) or (names_its_kind and default.path != "defaults"):
        return own
    if default.path == "defaults.base" and isinstance(default.value, str):
        default = default.holding({"profile": default})
    if not isinstance(default.value, dict):
        return own
    overlaid = {
        key: _overlaid(default[key], value) if key in default else value
        for key, value in own.value.items()
    }
    return own.holding({**default.value, **overlaid})


def _replaced(node: Node, keys: list[str], replacement: Node) -> Node:
    if not keys:
        return replacement
    key, *rest = keys
    if isinstance(node.value, list):
        if not key.isdigit() or int(key) >= len(node.value):
            replacement.fail(f"{node.path} has items 0 to {len(node.value) - 1}, and no {key!r}")
        items = list(node.value)
        items[int(key)] = _replaced(items[int(key)], rest, replacement)
        return node.holding(items)
    if not isinstance(node.value, dict):
        replacement.fail(f"{node.path} is a single value, with no key {key!r}")
    absent = Node({}, replacement.origin, None, node.child_path(key))
    child = _replaced(node.value.get(key, absent), rest, replacement)
    return node.holding({**node.value, key: child})


def _dumped(root: Node) -> bytes:
    text = yaml.dump(root.plain(), Dumper=_DUMPER, sort_keys=False, default_flow_style=None)
    return text.encode()
