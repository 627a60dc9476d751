"""Loading a scenario from a file, or building one from Python data."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sdop_ros.geometry import ConvexSet
from sdop_ros.scenario.bundled import find_scenario
from sdop_ros.scenario.changes import changed
from sdop_ros.scenario.model import Scenario
from sdop_ros.scenario.parsing.conform import conform
from sdop_ros.scenario.parsing.decoding import decode, read_bytes
from sdop_ros.scenario.parsing.defaults import with_defaults_handed_out
from sdop_ros.scenario.parsing.tree import tree_from_data, tree_from_yaml
from sdop_ros.scenario.parsing.tree_node import Node
from sdop_ros.scenario.paths import with_absolute_paths
from sdop_ros.scenario.python_regions import heading, with_shapes_written
from sdop_ros.scenario.reading.scenario import read_scenario
from sdop_ros.scenario.schema.keys import SCENARIO
from sdop_ros.scenario.write import yaml_of


def load_scenario(name_or_path: str | Path, changes: Mapping[str, Any] | None = None) -> Scenario:
    """Load a file or a bundled scenario, or raise `InputError`.

    `changes` replace its values by dotted key: `{"graph.loss": 0.3, "robots.0.yaw": 1}`.
    None takes a key out.
    """
    path = find_scenario(name_or_path)
    source = read_bytes(path)
    tree = tree_from_yaml(decode(source, str(path)), str(path))
    for key, value in (changes or {}).items():
        tree = changed(tree, key, value)
    root = _conformed(tree)
    # The name may be bytes that are no text, which would not print.
    name = path.stem.encode(errors="replace").decode()
    source = yaml_of(with_absolute_paths(tree, path.parent)) if changes else source
    return read_scenario(root, default_name=name, source=source, shapes={}, folder=path.parent)


def build_scenario(
    data: Mapping[str, Any], *, regions: Mapping[str, ConvexSet] | None = None
) -> Scenario:
    """Build a scenario from data laid out like a file, or raise `InputError`.

    `regions` gives shapes of your own, by robot name, in place of those robots' `region`.
    Relative paths start at the working directory.
    """
    shapes = regions or {}
    tree = with_shapes_written(tree_from_data(data, Node(None, "scenario", None)), shapes)
    root = _conformed(tree)
    source = heading(shapes.values()) + yaml_of(with_absolute_paths(tree, Path()))
    return read_scenario(root, default_name="scenario", source=source, shapes=shapes, folder=Path())


def _conformed(tree: Node) -> Node:
    if not isinstance(tree.value, dict):
        return conform(tree, SCENARIO)
    if "format" in tree:
        # First, so that a newer file is refused for its version and not for its new keys.
        conform(tree["format"], SCENARIO["properties"]["format"])
    return conform(with_defaults_handed_out(tree), SCENARIO)
