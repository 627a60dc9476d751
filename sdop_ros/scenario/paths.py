"""The files that a scenario names, and copies of a scenario that still find them."""

import os
from pathlib import Path

from sdop_ros.errors import InputError
from sdop_ros.maps.map_file import map_files
from sdop_ros.scenario.changes import changed
from sdop_ros.scenario.model import Scenario
from sdop_ros.scenario.parsing.decoding import decode
from sdop_ros.scenario.parsing.tree import tree_from_yaml
from sdop_ros.scenario.parsing.tree_node import Node
from sdop_ros.scenario.write import yaml_of

_MAP_STEM = "scenario_map"


def resolved(written: str, folder: Path) -> str:
    """An absolute path. Links are left for the system to follow, as it would from `folder`."""
    return str(folder.absolute() / os.path.expanduser(written))


def with_absolute_paths(tree: Node, folder: Path) -> Node:
    """A valid scenario's tree, made fit to be written to another folder."""
    if "map" in tree:
        tree = changed(tree, "map", resolved(tree["map"].value, folder))
    entries = {f"robots.{index}": entry for index, entry in enumerate(tree["robots"])}
    if "defaults" in tree and not tree["defaults"].is_blank:
        entries["defaults"] = tree["defaults"]
    for key, entry in entries.items():
        model = entry["model"].value if "model" in entry else ""
        if model and os.path.exists(path := resolved(model, folder)):
            tree = changed(tree, f"{key}.model", path)
    return tree


def portable_files(scenario: Scenario, name: str) -> dict[str, bytes]:
    """The scenario as a file of this name, and its map. They load from any one folder."""
    if scenario.map is None:
        return {name: scenario.source}
    source = _with_map_named(scenario, f"{_MAP_STEM}.yaml")
    return {name: source, **map_files(scenario.map, _MAP_STEM)}


def _with_map_named(scenario: Scenario, path: str) -> bytes:
    """Only the path is replaced where that is possible, so that the comments are kept."""
    text = decode(scenario.source, scenario.name)
    tree = tree_from_yaml(text, scenario.name)
    wanted, edited = changed(tree, "map", path), text.replace(tree["map"].value, path)
    try:
        if tree_from_yaml(edited, scenario.name).plain() == wanted.plain():
            return edited.encode()
    except InputError:
        pass
    return yaml_of(wanted)
