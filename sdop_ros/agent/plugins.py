"""The classes of the user's own that a robot's configuration names."""

from collections.abc import Iterable
from copy import deepcopy
from dataclasses import replace

from sdop_ros.plugin import load_class
from sdop_ros.protocols import Protocol
from sdop_ros.protocols.plugin import PluginProtocol, plugin_class
from sdop_ros.scenario import AgentConfig, Robot
from sdop_ros.sensing import Sensor
from sdop_ros.sensing.plugin import PluginSensor
from sdop_ros.sensing.settings import PluginSensing


def require_plugins(robots: Iterable[Robot]) -> None:
    """Import these robots' plugins, so that a missing one is refused before anything starts."""
    for robot in robots:
        require_protocol(robot.config)
        if isinstance(sensing := robot.config.sensing, PluginSensing):
            _sensor_class(robot.name, sensing)


def require_protocol(config: AgentConfig) -> None:
    if config.protocol.type == "plugin":
        plugin_class(config.protocol)


def plugin_sensor(config: AgentConfig) -> Sensor | None:
    if not isinstance(sensing := config.sensing, PluginSensing):
        return None
    kind = _sensor_class(config.name, sensing)
    own = replace(config, start=deepcopy(config.start), sensing=deepcopy(sensing))
    return PluginSensor(sensing.class_name, lambda: kind(own))


def failure_of(sensor: Sensor, protocol: Protocol | None) -> str | None:
    """Why a plugin has been given up, if one has."""
    if isinstance(sensor, PluginSensor) and sensor.failure:
        return sensor.failure
    return protocol.failure if isinstance(protocol, PluginProtocol) else None


def _sensor_class(robot: str, sensing: PluginSensing) -> type:
    kind: type = load_class(sensing.class_name, Sensor, f"sensing.class of {robot}")
    return kind
