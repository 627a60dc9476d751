"""The kinds of sensing that a scenario can ask for."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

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


Sensing: TypeAlias = ExactSensing | AngleSensing | ScanSensing


def make_sensor(sensing: Sensing, rng: np.random.Generator) -> Sensor:
    if isinstance(sensing, AngleSensing):
        return AngleSensor(sensing.region, angle=sensing.angle, mode=sensing.mode, rng=rng)
    if isinstance(sensing, ScanSensing):
        return ScanSensor(sensing.disc, sensing.margin)
    return ExactSensor(sensing.region)
