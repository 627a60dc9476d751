"""One robot's whole decision: observations and a time in, a command and a message out."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from sdop_ros.agent.guard import FRAME_MIXUP, NO_POSE, Guard
from sdop_ros.agent.inputs import Inputs
from sdop_ros.agent.status import Status
from sdop_ros.alignment import PoseAccuracy
from sdop_ros.diagnosis import Diagnosis
from sdop_ros.geometry import Array, Pose, norm
from sdop_ros.motion import IN_PLACE, Command, DriverSetup, Place, make_driver
from sdop_ros.protocols import Protocol, ProtocolSetup, make_protocol
from sdop_ros.scenario import AgentConfig
from sdop_ros.sensing import Scan, Sensor, Sweep, make_sensor

SensorFactory: TypeAlias = Callable[[AgentConfig], Sensor | None]
"""Gives a robot a sensor of your own, or None for the scenario's."""
ProtocolFactory: TypeAlias = Callable[[ProtocolSetup], Protocol]

# The radius of a parked fleet, against that of a disc with the area of all its bodies.
_PARKING_SPREAD = 2.0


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
        own_sensor = sensor(config) if sensor else None
        self.sensor = own_sensor or make_sensor(config.sensing, config.rng("sensor"))
        self.hold: str | None = None
        """Why the last command was zero, if the robot was made to stand still."""
        self.dropped = 0
        """How many messages and beacons were unfit to use."""
        self._make_protocol = protocol
        self._guard = Guard(config)
        self._inputs = Inputs(config, self._guard, self._use_sweep)
        setup = DriverSetup(
            name=config.name,
            base=config.base,
            dimension=config.dimension,
            period=1.0 / config.protocol.rate,
            tolerance=config.tolerance,
            clearance=config.safety.clearance,
            delay=config.delay,
            radii=config.radii,
        )
        self._driver = make_driver(setup, estimate_is_position=False)
        # It waits for the first pose, which is where the estimate starts.
        self._protocol: Protocol | None = None
        self._estimate_is_position = False

    def see_pose(self, time: float, pose: Pose, accuracy: PoseAccuracy | None = None) -> None:
        """Take the robot's pose in the fleet's frame, as it was at `time`."""
        self._inputs.see_pose(time, pose)
        if self._protocol is None and self._guard.pose is not None:
            self._begin(self._guard.pose)

    def see_scan(self, now: float, scan: Scan) -> None:
        self._inputs.see_scan(now, scan)

    def hear_beacons(self, now: float, beacons: Mapping[str, Array]) -> None:
        for sender, beacon in beacons.items():
            self.dropped += not (_is_table(beacon) and self._driver.hear(now, sender, beacon))

    def accepts(self, message: Array) -> bool:
        """Vet a message from the network before it goes to `step`, and count it if it is unfit."""
        if self._protocol is None:
            return False
        fit = _is_table(message) and self._protocol.accepts(message)
        self.dropped += not fit
        return fit

    def announce(self, now: float) -> Broadcast:
        """What to tell the others. A robot that does not know where it is keeps quiet about it."""
        pose, protocol = self._guard.pose, self._protocol
        if pose is None or protocol is None:
            return Broadcast()
        lost = self._guard.pose_fault(now) is not None
        if self._estimate_is_position:
            protocol.estimate = pose.position
        return Broadcast(
            None if lost and self._estimate_is_position else protocol.message(now, pose.position),
            None if lost else self._driver.beacon(now, pose),
        )

    def step(
        self, now: float, t: float, neighbours: Sequence[str], arrived: Mapping[str, Array]
    ) -> Command:
        """Run one period, given the open links and the messages that have come over them."""
        self._guard.see_fleet_time(t)
        pose, protocol = self._guard.pose, self._protocol
        if protocol is not None:
            protocol.in_place = self._driver.place in IN_PLACE
            # A robot that cannot drive can still speak for its region.
            protocol.step(now, t, neighbours, arrived)
        if (fault := self.fault(now)) or pose is None or protocol is None:
            return self.halt(fault or NO_POSE)
        command = self._driver.drive(now, pose, protocol.estimate)
        speed = norm(command.linear)
        if not math.isfinite(speed + command.angular):
            return self.halt("the command is not finite")
        self._guard.see_command(speed)
        self.hold = None
        return command

    def look(self, t: float) -> None:
        """Sense without stepping, so that a user can check the sensing before anything moves."""
        if self._protocol is not None:
            self._protocol.projection = self.sensor.project(self._protocol.estimate, t)

    def fault(self, now: float) -> str | None:
        """Why the robot's own sensors forbid it to move, if they do."""
        return self._guard.pose_fault(now) or self._guard.scan_fault(now)

    def halt(self, reason: str) -> Command:
        """Stand still for this period, in place of `step`."""
        self.hold = reason
        self._driver.halt()
        return Command.zero(self.config.dimension)

    def status(self) -> Status | None:
        """None until the first pose."""
        pose, protocol = self._guard.pose, self._protocol
        if pose is None or protocol is None:
            return None
        estimate = pose.position if self._estimate_is_position else protocol.estimate
        name, place, seen = self.config.name, self._driver.place, self.sensor.seen
        return Status(name, pose, estimate, protocol.projection, place, seen, self.hold)

    def activity(self) -> str:
        """What the robot is doing when it is free to move."""
        if self._estimate_is_position:
            return "following the protocol"
        return "driving" if self._driver.place is Place.AWAY else self._driver.place.value

    def diagnose(self) -> Diagnosis:
        mixup = FRAME_MIXUP if self._guard.far_from_start else None
        own = Diagnosis(tuple(filter(None, (mixup, self._inputs.scan_health.problem))))
        parts = (self.sensor, self._protocol, self._driver)
        return sum((part.diagnose() for part in parts if part is not None), own)

    def _use_sweep(self, now: float, sweep: Sweep) -> None:
        origin, misses = sweep.origins[-1], sweep.directions[np.isnan(sweep.ranges)]
        self._driver.see(
            now,
            origin,
            sweep.points(),
            too_close=sweep.too_close,
            misses=misses,
            range_model=sweep.range_model,
        )
        self.sensor.observe(sweep, self._driver.others(now))

    def _begin(self, pose: Pose) -> None:
        config = self.config
        self._protocol = self._make_protocol(
            ProtocolSetup(
                settings=config.protocol,
                name=config.name,
                fleet=config.fleet,
                tolerance=config.tolerance,
                sensor=self.sensor,
                position=pose.position,
                room=_PARKING_SPREAD * math.hypot(*config.radii.values()),
            )
        )
        self._estimate_is_position = config.base.is_point and self._protocol.moves_like_a_robot
        if self._estimate_is_position:
            self._driver = make_driver(self._driver.setup, estimate_is_position=True)


def _is_table(numbers: Array) -> bool:
    return numbers.ndim == 2 and bool(np.all(np.abs(numbers) < 1e100))
