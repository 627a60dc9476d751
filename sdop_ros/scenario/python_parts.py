"""What a recorded scenario says of a protocol or sensor that was given in Python."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from sdop_ros.scenario.changes import changed
from sdop_ros.scenario.model import Scenario
from sdop_ros.scenario.parsing.decoding import decode
from sdop_ros.scenario.parsing.tree import tree_from_yaml
from sdop_ros.scenario.python_regions import NOTE, has_stand_ins
from sdop_ros.scenario.write import yaml_of

_SENSOR_NOTE = "# Sensors given in Python took the place of `sensing`: "


def with_protocol_named(scenario: Scenario, factory: Callable[..., Any]) -> Scenario:
    """The scenario as it would be written if the protocol were a plugin."""
    name, settings = _name_of(factory), scenario.protocol
    keys = {"type": "plugin", "class": name, "timeout": settings.timeout}
    tree = tree_from_yaml(decode(scenario.source, scenario.name), scenario.name)
    for key, value in keys.items():
        tree = changed(tree, f"protocol.{key}", value)
    protocol = replace(settings, type="plugin", class_name=name)
    return replace(
        scenario,
        protocol=protocol,
        robots=tuple(
            replace(robot, config=replace(robot.config, protocol=protocol))
            for robot in scenario.robots
        ),
        document={**scenario.document, "protocol": {**scenario.document["protocol"], **keys}},
        source=NOTE * has_stand_ins(scenario) + yaml_of(tree),
    )


def with_sensor_named(scenario: Scenario, factory: Callable[..., Any]) -> Scenario:
    """Only a comment can say this, since the factory may leave some robots as they were."""
    text = decode(scenario.source, scenario.name).rstrip()
    return replace(scenario, source=f"{text}\n{_SENSOR_NOTE}{_name_of(factory)}\n".encode())


def python_sensor(scenario: Scenario) -> str | None:
    """The name that `with_sensor_named` wrote."""
    last_line = scenario.source.rstrip().rpartition(b"\n")[2].decode(errors="replace")
    return last_line.removeprefix(_SENSOR_NOTE) if last_line.startswith(_SENSOR_NOTE) else None


def _name_of(factory: Callable[..., Any]) -> str:
    while isinstance(factory, partial):
        factory = factory.func
    named = factory if hasattr(factory, "__qualname__") else type(factory)
    return "".join(f"{named.__module__}:{named.__qualname__}".split())
