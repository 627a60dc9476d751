"""Imports point down the layers, and ROS stays at the top."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "sdop_ros"

TOP_TO_BOTTOM = [
    "__main__",
    "cli",
    "__init__",
    "testing",
    "api",
    "bringup",
    "nodes",
    "analysis",
    "sim",
    "radio",
    "agent",
    "scenario",
    "protocols",
    "beacons",
    "alignment",
    "sensing",
    "motion",
    "laser",
    "network",
    "maps",
    "geometry",
    "plugin",
    "diagnosis",
    "interrupt",
    "errors",
]
ONLY_IN = {
    "rclpy": ["nodes"],
    "tf2_ros": ["nodes"],
    "launch": ["bringup", "testing"],
    "launch_ros": ["bringup"],
    "launch_testing": ["testing"],
}


def imported_modules(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "a relative import would escape this check"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def violations(layer, source):
    for module in imported_modules(source):
        top, below, *_ = *module.split("."), "__init__"
        if top == "sdop_ros":
            target = below if below in TOP_TO_BOTTOM else "__init__"
            allowed = TOP_TO_BOTTOM.index(target) >= TOP_TO_BOTTOM.index(layer)
        else:
            allowed = layer in (["nodes"] if top.endswith("_msgs") else ONLY_IN.get(top, [layer]))
        if not allowed:
            yield module


def test_the_package_keeps_its_order():
    found = {
        str(path): list(violations(Path(path.parts[0]).stem, (PACKAGE / path).read_text("utf-8")))
        for path in (file.relative_to(PACKAGE) for file in PACKAGE.rglob("*.py"))
    }
    assert len(found) > len(TOP_TO_BOTTOM)
    assert {path: modules for path, modules in found.items() if modules} == {}


@pytest.mark.parametrize(
    "source",
    ["from sdop_ros.sim import World", "from sdop_ros import simulate", "def f(): import rclpy"],
)
def test_the_check_can_fail(source):
    assert list(violations("sensing", source))
