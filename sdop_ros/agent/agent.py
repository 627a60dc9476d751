"""One robot's whole decision: observations and a time in, a command and a message out."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from sdop_ros.agent.guard import NO_POSE, Guard
from sdop_ros.agent.inputs import Inputs
from sdop_ros.agent.parts import driver_setup, exchange_for, frames_for, protocol_setup, sensor_for
from sdop_ros.agent.plugins import failure_of, require_protocol
from sdop_ros.agent.status import Status
from sdop_ros.alignment import PoseAccuracy
from sdop_ros.diagnosis import Diagnosis
from sdop_ros.geometry import Array, Ball, Pose, norm
from sdop_ros.motion import IN_PLACE, Allowances, Command, Place, make_driver
from sdop_ros.protocols import Protocol, ProtocolSetup, make_protocol
from sdop_ros.protocols.plugin import IsolatedProtocol
from sdop_ros.scenario import AgentConfig
from sdop_ros.sensing import Scan, Sensor, Sweep

SensorFactory: TypeAlias = Callable[[AgentConfig], Sensor | None]
"""Gives a robot a sensor of your own, or None for the scenario's."""
ProtocolFactory: TypeAlias = Callable[[ProtocolSetup], Protocol]


class Broadcast(NamedTuple):
    message: Array | None = None
    """For the protocol's neighbours."""
    beacon: Array | None = None
    """For every robot with a body."""


class Agent:
    """The same class drives a simulated robot and a real one. It has no clock and does no I/O.

    Each period, after any observations, call `announce`, pass the broadcasts around, and call
    `step`. `now` is the robot's own clock, which never runs backward; `t` is the fleet's time.
    """

    def __init__(
        self,
        config: AgentConfig,
        *,
        sensor: SensorFactory | None = None,
        protocol: ProtocolFactory = make_protocol,
    ) -> None:
        self.config = config
        self._frames = frames_for(config)
        self.sensor = (sensor(config) if sensor else None) or sensor_for(config, self._frames)
        self.hold: str | None = None
        """Why the last command was zero, if the robot was made to stand still."""
        self.dropped = 0
        """How many messages and beacons were unfit to use."""
        if protocol is make_protocol:
            require_protocol(config)
        else:
            protocol = partial(IsolatedProtocol, make=protocol)
        self._make_protocol = protocol
        self._guard = Guard(config)
        self._inputs = Inputs(config, self._guard, self._use_sweep, self._frames.see_pose)
        self._driver = make_driver(driver_setup(config), estimate_is_position=False)
        self._exchange = exchange_for(self._driver.setup)
        self._now = 0.0
        # It waits for the first pose, which is where the estimate starts.
        self._protocol: Protocol | None = None
        self._estimate_is_position = False
        self._estimate_before_step: Array | None = None

    def see_pose(self, time: float, pose: Pose, accuracy: PoseAccuracy | None = None) -> None:
        """Take the pose source's pose as it was at `time`, and its accuracy if it gives one."""
        self._frames.source_accuracy = accuracy
        self._inputs.see_pose(time, pose)
        if self._protocol is None and (first := self._pose()) is not None:
            self._begin(first)

    def see_scan(self, now: float, scan: Scan) -> None:
        self._inputs.see_scan(now, scan)

    def hear_beacons(self, now: float, beacons: Mapping[str, Array]) -> None:
        if self._exchange is None:
            return
        tables = {sender: beacon for sender, beacon in beacons.items() if _is_table(beacon)}
        changes = self._exchange.hear(now, tables)
        self.dropped += len(beacons) - len(tables) + changes.malformed
        for name in changes.distant:
            self._frames.set_aside(name)
        for name in changes.irrelevant:
            self._driver.set_aside(name)
        for sender, time, table in changes.heard:
            local = self._frames.hear(time, sender, table)
            self.dropped += local is None or not self._driver.hear(time, sender, local)

    def address_beacon(
        self, now: float, beacon: Array, in_range: Collection[str] | None = None
    ) -> dict[str, Array]:
        """The robots that need word in this period, each with its part of `announce`'s beacon."""
        if self._exchange is None:
            return {}
        return self._exchange.address(now, beacon, self._frames.uncertainty, in_range)

    def accepts(self, message: Array) -> bool:
        """Vet a message from the network before it goes to `step`, and count it if it is unfit."""
        if self._protocol is None:
            return False
        fit = _is_table(message) and self._protocol.accepts(message)
        self.dropped += not fit
        return fit

    def announce(self, now: float) -> Broadcast:
        """What to tell the others. A robot that does not know where it is keeps quiet about it."""
        self._now, local, protocol = now, self._frames.local_pose, self._protocol
        if local is None or protocol is None:
            return Broadcast()
        lost = self._guard.pose_fault(now) is not None
        beacon = None if lost else self._driver.beacon(now, local)
        if beacon is not None:
            beacon = self._frames.send(now, beacon)
        position = self._frames.correction.array(local.position)
        if self._estimate_is_position:
            protocol.estimate = position
        silent = (lost and self._estimate_is_position) or self.plugin_failure()
        return Broadcast(None if silent else protocol.message(now, position), beacon)

    def step(
        self, now: float, t: float, neighbours: Sequence[str], arrived: Mapping[str, Array]
    ) -> Command:
        """Run one period, given the open links and the messages that have come over them."""
        self._guard.see_fleet_time(t)
        self._now, frames = now, self._frames
        pose, protocol = frames.local_pose, self._protocol
        if protocol is not None and not self.plugin_failure():
            self._estimate_before_step = protocol.estimate if protocol.steps_ahead else None
            protocol.in_place = self._driver.place in IN_PLACE
            # A robot that cannot drive can still speak for its region.
            protocol.step(now, t, neighbours, arrived)
        if (fault := self.fault(now)) or pose is None or protocol is None:
            return self.halt(fault or NO_POSE)
        self._driver.allowances, self._driver.mean_cost = self._allowances(), protocol.mean_cost
        self._driver.frame = frames.correction.as_pose()
        command = self._driver.drive(
            now, pose, frames.correction.inverse().array(protocol.estimate)
        )
        if not math.isfinite(norm(command.linear) + command.angular):
            return self.halt("the command is not finite")
        self.hold = None
        return self._sent(command)

    def whole_message(self) -> Array | None:
        """All that the protocol has to say, where its messages hold only the changes."""
        return None if self._protocol is None else self._protocol.whole_message()

    def limit_speed(self, top: float) -> None:
        """Drive no faster than this from now on. The base's own limit always holds."""
        self._driver.speed_limit = top

    def look(self, t: float) -> None:
        """Sense without stepping, so that a user can check the sensing before anything moves."""
        if self._protocol is not None:
            self._estimate_before_step = None
            self._protocol.projection = self._protocol.setup.project(self._protocol.estimate, t)

    def fault(self, now: float) -> str | None:
        """Why the robot's own sensors or plugins forbid it to move, if they do."""
        return self.plugin_failure() or self._guard.pose_fault(now) or self._guard.scan_fault(now)

    def plugin_failure(self) -> str | None:
        """A robot whose plugin has failed stands still until its agent is restarted."""
        return failure_of(self.sensor, self._protocol)

    def halt(self, reason: str) -> Command:
        """Stand still for this period, in place of `step`."""
        self.hold = reason
        self._driver.halt()
        return self._sent(Command.zero(self.config.dimension))

    def status(self) -> Status | None:
        """None until the first pose."""
        pose, protocol = self._pose(), self._protocol
        if pose is None or protocol is None:
            return None
        estimate = pose.position if self._estimate_is_position else self._estimate_before_step
        if estimate is None:
            estimate = protocol.estimate
        name, seen = self.config.name, self.sensor.seen
        place = Place.AWAY if self.plugin_failure() else self._driver.place
        return Status(
            name, pose, estimate, protocol.projection, place, seen, self.hold, self._frames.status()
        )

    def activity(self) -> str:
        """What the robot is doing when it is free to move."""
        if self._estimate_is_position:
            return "following the protocol"
        return "driving" if self._driver.place is Place.AWAY else self._driver.place.value

    def diagnose(self) -> Diagnosis:
        parts = (self._frames, self.sensor, self._protocol, self._driver)
        return sum((part.diagnose() for part in parts if part is not None), self._inputs.diagnose())

    def _pose(self) -> Pose | None:
        """In the fleet's frame, as corrected."""
        local = self._frames.local_pose
        return local and self._frames.correction.pose(local)

    def _allowances(self) -> Allowances:
        allowances = self._frames.allowances
        if self._exchange is None or not (silent := self._exchange.margins):
            return allowances
        added = {name: allowances.margins.get(name, 0.0) + more for name, more in silent.items()}
        return allowances._replace(margins={**allowances.margins, **added})

    def _sent(self, command: Command) -> Command:
        self._guard.see_sent(self._now, command)
        self._frames.see_command(command)
        if self._exchange is not None:
            self._exchange.see_command(self._now, command)
        return command

    def _use_sweep(self, now: float, sweep: Sweep) -> None:
        """Alignment claims the returns that are robots. The driver and the sensor get the rest."""
        rest, suspects = self._frames.see_sweep(now, sweep)
        correction, distant = self._frames.correction, None
        if self._exchange is not None:
            distant = self._exchange.distant_bodies(now)
        self._driver.distant_bodies = distant and distant.moved(correction.inverse().as_pose())
        self._driver.see_sweep(now, sweep, suspects)
        # Most sensors have no use for scans.
        if getattr(self.sensor.observe, "__func__", None) is Sensor.observe:
            return
        robots = [Ball(correction.array(b.center), b.radius) for b in self._driver.others(now)]
        robots += map(Ball, *distant) if distant else ()
        self.sensor.observe(rest.moved(correction.as_pose()), robots)

    def _begin(self, pose: Pose) -> None:
        config = self.config
        self._protocol = self._make_protocol(protocol_setup(config, self.sensor, pose.position))
        self._estimate_is_position = config.base.is_point and self._protocol.moves_like_a_robot
        if self._estimate_is_position:
            limit = self._driver.speed_limit
            self._driver = make_driver(self._driver.setup, estimate_is_position=True)
            self._driver.speed_limit = limit


def _is_table(numbers: Array) -> bool:
    return numbers.ndim == 2 and bool(np.abs(numbers).max(initial=0.0) < 1e100)
