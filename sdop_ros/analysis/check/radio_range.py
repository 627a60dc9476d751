"""Whether a proximity graph's range is enough for bodies, whose beacons reach no farther."""

import math
from collections.abc import Iterator

from sdop_ros.agent.parts import driver_setup
from sdop_ros.motion.avoidance.braking import stopping_distance
from sdop_ros.motion.parking.group import ParkingGroup
from sdop_ros.network import ProximityGraph
from sdop_ros.scenario import AgentConfig, Scenario

# Uncertain poses and obstacles spread the slots.
_SPREAD = 1.2


def short_range(scenario: Scenario) -> Iterator[str]:
    graph = scenario.graph
    bodies = [robot.config for robot in scenario.robots if robot.config.base.has_body]
    if not isinstance(graph, ProximityGraph) or len(bodies) < 2:
        return
    to_avoid = sum(sorted(_approach(body, graph.dwell) for body in bodies)[-2:])
    to_park = _SPREAD * ParkingGroup(driver_setup(bodies[0]), 0).width(len(bodies))
    if not math.isfinite(to_avoid):
        to_avoid = 0.0
        yield (
            "Without a base.max_speed two robots can touch before they come within graph.range "
            "and hear each other. Give each body one."
        )
    if graph.reach < to_avoid:
        yield (
            f"With a graph.range of {graph.reach:g} m two robots can touch before they hear each "
            f"other. Raise it to {_rounded_up(max(to_avoid, to_park))} m, or lower graph.dwell or "
            "base.max_speed."
        )
    if graph.reach < to_park:
        yield (
            f"With a graph.range of {graph.reach:g} m the {len(bodies):,} robots cannot all hear "
            "each other when parked, so they may not settle as one parking group. Raise it to "
            f"{_rounded_up(max(to_avoid, to_park))} m."
        )


def _approach(body: AgentConfig, dwell: float) -> float:
    """One robot's share of the range. A link opens only when the next phase begins."""
    base, reaction = body.base, 1.0 / body.protocol.rate + body.delay
    standing = base.radius + body.safety.clearance / 2.0
    return standing + base.max_speed * dwell + stopping_distance(base, reaction) / 2.0


def _rounded_up(metres: float) -> str:
    return f"{metres + 0.05:.1f}"
