"""What an agent asks of a protocol."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from sdop_ros.diagnosis import Diagnosis
from sdop_ros.geometry import Array
from sdop_ros.protocols.schedule import Schedule
from sdop_ros.sensing import Sensor


@dataclass(frozen=True, kw_only=True)
class ProtocolSettings:
    """The scenario's `protocol`, the same for every robot."""

    type: Literal["projection", "relay"]
    rate: float
    stepsize: Schedule
    timeout: float
    """Seconds of silence after which another robot is no longer counted."""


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


class Protocol(ABC):
    """One robot's share of a protocol. A subclass needs only `step`.

    A message is a 2-D array with a row for each record. `now` is on the robot's own clock,
    which no other robot shares, and `t` is the fleet's time.
    """

    moves_like_a_robot = False
    """Whether the estimate moves gradually, so that a point robot's position can serve as it."""

    def __init__(self, setup: ProtocolSetup) -> None:
        self.setup = setup
        self.estimate = setup.position
        """x_i, this robot's guess at the meeting point."""
        self.projection = setup.position
        """The point of its region that it is steering by."""
        self.in_place: bool | None = None
        """Set by an agent whose driver knows whether the robot is at its place."""

    def message(self, now: float, position: Array) -> Array:
        """What to send to whoever hears this robot. It is not changed afterwards."""
        return self.estimate[None]

    def accepts(self, message: Array) -> bool:
        """Whether a finite 2-D array from the network is a well-formed message."""
        return message.shape == (1, len(self.estimate))

    @abstractmethod
    def step(
        self, now: float, t: float, neighbours: Sequence[str], arrived: Mapping[str, Array]
    ) -> None:
        """Move `estimate` and `projection` on by one period.

        `neighbours` are the robots whose links to this one are open, and `arrived` holds the
        messages that have come from them since the last step.
        """

    def diagnose(self) -> Diagnosis:
        return Diagnosis()
