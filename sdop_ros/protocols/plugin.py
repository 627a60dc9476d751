"""Running a protocol of the user's own."""

import math
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from typing import cast

import numpy as np

from sdop_ros.diagnosis import Diagnosis
from sdop_ros.geometry import Array, norm
from sdop_ros.plugin import BadOutputError, Containment, checked_numbers, checked_point, load_class
from sdop_ros.protocols.protocol import Protocol, ProtocolSettings, ProtocolSetup
from sdop_ros.sensing import Sensor

_FARTHEST = 1e6  # m from the robot's start
_MAX_AXES = 32  # numpy's limit


def plugin_class(settings: ProtocolSettings) -> type[Protocol]:
    found: type[Protocol] = load_class(str(settings.class_name), Protocol, "protocol.class")
    return found


class _CopyingSensor:
    """Inside its region a sensor answers with the very array that it was asked about."""

    def __init__(self, setup: ProtocolSetup) -> None:
        self._sensor, self.project = setup.sensor, setup.project

    def __getattr__(self, name: str) -> object:
        return getattr(object.__getattribute__(self, "_sensor"), name)


class IsolatedProtocol(Protocol):
    """Copies every array that goes into or out of a protocol, which may then work in place.

    Offline, one array can be a robot's pose, its estimate and a message to several others.
    """

    def __init__(self, setup: ProtocolSetup, make: Callable[[ProtocolSetup], Protocol]) -> None:
        super().__init__(setup)
        settings = replace(setup.settings, options=deepcopy(setup.settings.options))
        own = replace(setup, settings=settings, position=setup.position.copy())
        # A sensor of the user's own stays the object that they gave.
        if type(setup.sensor).__module__.startswith("sdop_ros."):
            own = replace(own, sensor=cast(Sensor, _CopyingSensor(setup)))
        self._inner = inner = make(own)
        self._taken = self.estimate
        self._last_message: Array | None = None
        self.moves_like_a_robot, self.steps_ahead = inner.moves_like_a_robot, inner.steps_ahead
        self._take_state()

    def message(self, now: float, position: Array) -> Array | None:
        self._give_state()
        self._last_message = deepcopy(self._inner.message(now, position.copy()))
        return self._last_message

    def whole_message(self) -> Array | None:
        whole = self._inner.whole_message()
        return self._last_message if whole is None else deepcopy(whole)

    def accepts(self, message: Array) -> bool:
        return self._inner.accepts(message.copy())

    def step(
        self, now: float, t: float, neighbours: Sequence[str], arrived: Mapping[str, Array]
    ) -> None:
        self._give_state()
        copies = {sender: deepcopy(message) for sender, message in arrived.items()}
        self._inner.step(now, t, tuple(neighbours), copies)
        self._take_state()

    def diagnose(self) -> Diagnosis:
        return self._inner.diagnose()

    def _give_state(self) -> None:
        """Pass on what the agent has set. All else stays in the protocol's own arrays."""
        if not np.array_equal(self.estimate, self._taken):
            self._inner.estimate, self._taken = self.estimate.copy(), self.estimate
        self._inner.in_place = self.in_place

    def _take_state(self) -> None:
        self.estimate = self._taken = deepcopy(self._inner.estimate)
        self.projection = deepcopy(self._inner.projection)


class PluginProtocol(Protocol):
    """The class that a scenario names. If it raises or diverges, it is never called again.

    Its messages are packed into one row, so that they cross ROS whatever their shape. They are
    packed and vetted offline too, so that both give the same result.
    """

    def __init__(self, setup: ProtocolSetup) -> None:
        super().__init__(setup)
        kind = plugin_class(setup.settings)
        self._containment = Containment(f"the protocol {setup.settings.class_name}")
        # The inherited `accepts` knows only the inherited message.
        self._vets = kind.accepts is not Protocol.accepts or kind.message is Protocol.message
        with self._containment.catching():
            self._plugin = plugin = IsolatedProtocol(setup, kind)
            self._take_state()
            self.moves_like_a_robot = plugin.moves_like_a_robot
            self.steps_ahead = plugin.steps_ahead

    @property
    def failure(self) -> str | None:
        return self._containment.failure

    def message(self, now: float, position: Array) -> Array | None:
        if self.failure is None:
            with self._containment.catching():
                self._give_state()
                return _packed(self._plugin.message(now, position))
        return None

    def whole_message(self) -> Array | None:
        if self.failure is None:
            with self._containment.catching():
                return _packed(self._plugin.whole_message())
        return None

    def accepts(self, message: Array) -> bool:
        if self.failure is None and (unpacked := unpack(message)) is not None:
            with self._containment.catching():
                return not self._vets or bool(self._plugin.accepts(unpacked))
        return False

    def step(
        self, now: float, t: float, neighbours: Sequence[str], arrived: Mapping[str, Array]
    ) -> None:
        unpacked = ((sender, unpack(row)) for sender, row in arrived.items() if self.accepts(row))
        messages = {sender: message for sender, message in unpacked if message is not None}
        if self.failure is None:
            with self._containment.catching():
                self._give_state()
                self._plugin.step(now, t, neighbours, messages)
                self._take_state()

    def diagnose(self) -> Diagnosis:
        if self.failure is None:
            with self._containment.catching():
                return Diagnosis() + self._plugin.diagnose()
        return Diagnosis()

    def _give_state(self) -> None:
        self._plugin.estimate, self._plugin.in_place = self.estimate, self.in_place

    def _take_state(self) -> None:
        """Only sound values are taken, so the robot can still report its last good ones."""
        start = self.setup.position
        estimate = checked_point(self._plugin.estimate, len(start), "an estimate")
        projection = checked_point(self._plugin.projection, len(start), "a projection")
        if norm(estimate - start) > _FARTHEST:
            raise BadOutputError(f"diverged: its estimate is over {_FARTHEST / 1e3:,.0f} km away")
        self.estimate, self.projection = estimate, projection


def _packed(message: Array | None) -> Array | None:
    return None if message is None else pack(checked_numbers(message, "a message"))


def pack(message: Array) -> Array:
    """One row: the number of axes, the length of each, and the numbers."""
    return np.concatenate([[message.ndim], message.shape, message.ravel()])[None]


def unpack(table: Array) -> Array | None:
    """None for a finite table that `pack` did not write."""
    if len(table) != 1 or not table.size or table[0, 0] not in range(_MAX_AXES + 1):
        return None
    axes = int(table[0, 0])
    lengths, numbers = table[0, 1 : 1 + axes], table[0, 1 + axes :]
    shape = [int(length) for length in lengths if length >= 0.0 and length.is_integer()]
    if len(shape) != axes or math.prod(shape) != len(numbers):
        return None
    try:
        return numbers.reshape(shape)
    except ValueError:  # An empty array, with another axis too long to index.
        return None
