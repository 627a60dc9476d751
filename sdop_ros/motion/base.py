"""What a mobile base is, and what it is told."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from sdop_ros.geometry import Array


class Command(NamedTuple):
    """A velocity in the body frame: x forward, y left, turning anticlockwise."""

    linear: Array
    angular: float = 0.0

    @classmethod
    def zero(cls, dimension: int) -> "Command":
        return cls(np.zeros(dimension))


@dataclass(frozen=True, kw_only=True)
class Base:
    """A base's kinematics, limits and size. The defaults are the paper's point robot."""

    type: Literal["holonomic", "diff_drive"] = "holonomic"
    max_speed: float = math.inf
    max_turn_rate: float = math.inf
    max_accel: float = math.inf
    radius: float = 0.0
    reverse: bool = True
    wheel_separation: float | None = None
    command_step: float = 0.0
    """Its firmware rounds speeds and turn rates toward zero, to a multiple of this."""
    mount: tuple[float, float, float] = (0.0, 0.0, 0.0)
    """The scanner's x, y and yaw on the base."""
    scanner_upside_down: bool = False
    min_speed: float = 0.0
    """It ignores a lower speed, and likewise a turn rate below `min_turn_rate`."""
    min_turn_rate: float = 0.0
    max_lag: float = 0.25
    """Seconds that it may take to act on a command."""

    @property
    def has_body(self) -> bool:
        return self.radius > 0.0

    @property
    def is_point(self) -> bool:
        """Whether it can take any direction at once, and share its place with others."""
        agile = self.type == "holonomic" and self.reverse and math.isinf(self.max_accel)
        return agile and not self.has_body


PROFILES = {
    "point": Base(),
    "turtlebot3_burger": Base(
        type="diff_drive",
        max_speed=0.22,
        max_turn_rate=2.84,
        max_accel=1.0,
        radius=0.10,
        wheel_separation=0.160,
        command_step=0.01,
        mount=(-0.032, 0.0, 0.0),
    ),
    "turtlebot3_waffle": Base(
        type="diff_drive",
        max_speed=0.26,
        max_turn_rate=1.82,
        max_accel=1.0,  # The Burger's: none is published for the Waffle.
        radius=0.22,
        wheel_separation=0.287,
        command_step=0.01,
        mount=(-0.064, 0.0, 0.0),
    ),
    "turtlebot4": Base(
        type="diff_drive",
        max_speed=0.306,
        max_turn_rate=1.9,
        max_accel=0.9,
        radius=0.175,
        reverse=False,  # Its Create 3 refuses more than brief reversing by default.
        wheel_separation=0.233,
        mount=(-0.04, 0.0, math.pi / 2),
    ),
    "jackal": Base(
        type="diff_drive",
        max_speed=2.0,
        max_turn_rate=4.0,
        max_accel=20.0,
        radius=0.335,  # The wheels stand out beyond the 0.42 m × 0.31 m chassis.
        wheel_separation=0.376,
    ),
}
