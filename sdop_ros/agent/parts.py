"""Choosing an agent's parts from its configuration."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from sdop_ros.agent.plugins import plugin_sensor
from sdop_ros.alignment.anchored_sensor import AnchoredSensor
from sdop_ros.alignment.frame_alignment import FrameAlignment
from sdop_ros.alignment.frames import Frames
from sdop_ros.alignment.own_state import AlignmentSetup
from sdop_ros.geometry import Array
from sdop_ros.motion import DriverSetup
from sdop_ros.motion.avoidance.braking import stopping_speed
from sdop_ros.protocols import ProtocolSetup
from sdop_ros.scenario import AgentConfig
from sdop_ros.sensing import ScanSensing, Sensor, make_sensor

if TYPE_CHECKING:
    from sdop_ros.beacons.exchange import BeaconExchange

# The radius of a parked fleet, against that of a disc with the area of all its bodies.
_PARKING_SPREAD = 2.0
SLOWEST_FOR_RANGE = 0.05  # m/s


def frames_for(config: AgentConfig) -> Frames:
    if not config.base.has_body or config.dimension != 2:
        return Frames()
    setup = AlignmentSetup(
        name=config.name,
        base=config.base,
        radii=config.radii,
        clearance=config.safety.clearance,
        period=1.0 / config.protocol.rate,
        delay=config.delay,
        corrects=config.alignment,
        stated_accuracy=config.ros.pose_accuracy,
        exact_unless_told=config.ros.pose_source == "pose",
    )
    return FrameAlignment(setup)


def sensor_for(config: AgentConfig, frames: Frames) -> Sensor:
    if (plugin := plugin_sensor(config)) is not None:
        return plugin
    sensing = config.sensing
    if isinstance(sensing, ScanSensing) and isinstance(frames, FrameAlignment) and config.alignment:
        return AnchoredSensor(sensing.disc, sensing.margin, frames)
    return make_sensor(sensing, config.rng("sensor"))


def driver_setup(config: AgentConfig) -> DriverSetup:
    sensing = config.sensing
    return DriverSetup(
        name=config.name,
        base=replace(config.base, max_speed=min(config.base.max_speed, speed_for_range(config))),
        dimension=config.dimension,
        period=1.0 / config.protocol.rate,
        tolerance=config.tolerance,
        clearance=config.safety.clearance,
        delay=config.delay,
        radii=config.radii,
        map=config.map,
        look_at=sensing.disc if config.look_first and isinstance(sensing, ScanSensing) else None,
        radio_range=config.radio_range,
    )


def speed_for_range(config: AgentConfig) -> float:
    """The top speed at which two bodies still stop in time once they have come into range."""
    if math.isinf(config.radio_range) or not config.base.has_body or len(config.radii) < 2:
        return math.inf
    base, largest = config.base, max(config.radii.values())
    room = (config.radio_range - base.radius - largest - config.safety.clearance) / 2.0
    reaction = config.dwell + config.delay + 2.0 / config.protocol.rate + base.max_lag
    slowest = max(SLOWEST_FOR_RANGE, 2.0 * base.min_speed)
    return max(stopping_speed(room, reaction, base.max_accel), slowest)


def exchange_for(setup: DriverSetup) -> "BeaconExchange | None":
    if not setup.base.has_body:
        return None
    # Here, so that a robot without a body is spared scipy's memory.
    from sdop_ros.beacons.exchange import BeaconExchange

    return BeaconExchange(setup)


def protocol_setup(config: AgentConfig, sensor: Sensor, position: Array) -> ProtocolSetup:
    return ProtocolSetup(
        settings=config.protocol,
        name=config.name,
        fleet=config.fleet,
        tolerance=config.tolerance,
        sensor=sensor,
        position=position,
        room=_PARKING_SPREAD * math.hypot(*config.radii.values()),
    )
