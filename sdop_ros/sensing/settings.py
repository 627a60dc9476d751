"""The kinds of sensing that a scenario can ask for."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import numpy as np

from sdop_ros.geometry import Ball, ConvexSet
from sdop_ros.sensing.angle import AngleSensor
from sdop_ros.sensing.scan_sensor import ScanSensor
from sdop_ros.sensing.sensor import ExactSensor, Sensor


@dataclass(frozen=True, kw_only=True)
class ExactSensing:
    region: ConvexSet


@dataclass(frozen=True, kw_only=True)
class AngleSensing:
    region: ConvexSet
    angle: Callable[[float], float]
    mode: Literal["fixed", "random"]


@dataclass(frozen=True, kw_only=True)
class ScanSensing:
    """All that a scanning robot is told. It has no field for the object's true shape."""

    disc: Ball
    """The search area."""
    margin: float


@dataclass(frozen=True, kw_only=True)
class PluginSensing:
    class_name: str
    options: Mapping[str, Any] = field(default_factory=dict, hash=False)
    region: ConvexSet | None = None
    """None if the scenario has none, or if the region is an object to be scanned."""


@dataclass(frozen=True, kw_only=True)
class ScanPluginSensing(PluginSensing, ScanSensing):
    """A plugin with a search area. Its object is solid, and the robot needs its scanner."""


Sensing: TypeAlias = ExactSensing | AngleSensing | ScanSensing | PluginSensing


def make_sensor(sensing: Sensing, rng: np.random.Generator) -> Sensor:
    if isinstance(sensing, PluginSensing):
        raise TypeError("a plugin's sensor is made from its robot's AgentConfig, by the Agent")
    if isinstance(sensing, AngleSensing):
        return AngleSensor(sensing.region, angle=sensing.angle, mode=sensing.mode, rng=rng)
    if isinstance(sensing, ScanSensing):
        return ScanSensor(sensing.disc, sensing.margin)
    return ExactSensor(sensing.region)
