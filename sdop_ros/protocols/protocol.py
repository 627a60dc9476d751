"""What an agent asks of a protocol."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from sdop_ros.diagnosis import Diagnosis
from sdop_ros.geometry import Array
from sdop_ros.protocols.schedule import Schedule
from sdop_ros.sensing import Sensor


@dataclass(frozen=True, kw_only=True)
class LinkConditions:
    """What the scenario's `graph` says of all links alike."""

    loss: float = 0.0
    delay: float = 0.0
    dwell: float | None = None
    """Seconds between switches, from t = 0. None if the links never switch."""
    cycle: float = 0.0
    """Seconds within which every link that is needed has been open."""


@dataclass(frozen=True, kw_only=True)
class ProtocolSettings:
    """The scenario's `protocol`, the same for every robot."""

    type: Literal["projection", "relay", "plugin"]
    rate: float
    stepsize: Schedule
    timeout: float
    """Seconds of silence after which another robot is no longer counted."""
    class_name: str | None = None
    """A plugin, as module:Class."""
    options: Mapping[str, Any] = field(default_factory=dict, hash=False)
    """A plugin's own settings."""
    links: LinkConditions | None = None
    """None if nothing is known of them."""


@dataclass(frozen=True, kw_only=True)
class ProtocolSetup:
    """All that one robot's protocol is given."""

    settings: ProtocolSettings
    name: str
    fleet: Sequence[str]
    """Every robot's name, in the scenario's order."""
    tolerance: float
    sensor: Sensor
    position: Array
    """Where the robot first found itself."""
    room: float = 0.0
    """How far from the meeting point the fleet's bodies park. The same for every robot."""

    def project(self, point: Array, t: float) -> Array:
        """Ask the sensor. Both points are copies, in case it works in place."""
        return np.array(self.sensor.project(np.array(point), t))


class Protocol(ABC):
    """One robot's share of a protocol. A subclass needs only `step`.

    Points are in the fleet's frame. `now` is on the robot's own clock, which no other robot
    shares, and `t` is the fleet's time.
    """

    moves_like_a_robot = False
    """Whether the estimate moves gradually, so that a point robot's position can serve as it."""

    steps_ahead = True
    """Whether a step at t gives the estimate for one period later, as an integrator's does."""

    def __init__(self, setup: ProtocolSetup) -> None:
        self.setup = setup
        self.estimate = setup.position.copy()
        """x_i, this robot's guess at the meeting point."""
        self.projection = setup.position.copy()
        """The point of its region that it is steering by."""
        self.in_place: bool | None = None
        """Set by an agent whose driver knows whether the robot is at its place."""

    def message(self, now: float, position: Array) -> Array | None:
        """What to send to whoever hears this robot, or None to send nothing."""
        return self.estimate[None]

    def whole_message(self) -> Array | None:
        """All that the last `message` stood for, for a listener that has heard no earlier one.

        Only a protocol that sends changes needs it. For any other the last message is used.
        """
        return None

    def accepts(self, message: Array) -> bool:
        """Whether a finite array from the network is a well-formed message."""
        return message.shape == (1, len(self.estimate))

    @abstractmethod
    def step(
        self, now: float, t: float, neighbours: Sequence[str], arrived: Mapping[str, Array]
    ) -> None:
        """Move `estimate` and `projection` on by one period.

        `neighbours` are the robots whose links to this one are open, and `arrived` holds the
        messages that have come from them since the last step.
        """

    def mean_cost(self, points: Array) -> Array | None:
        """The mean squared distance from each point to all regions, if the protocol can tell."""
        return None

    def diagnose(self) -> Diagnosis:
        return Diagnosis()
