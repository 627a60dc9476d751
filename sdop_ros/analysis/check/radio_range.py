"""Whether a proximity graph's range is enough for bodies, whose beacons reach no farther."""

from collections.abc import Iterator

from sdop_ros.agent.parts import SLOWEST_FOR_RANGE, driver_setup, speed_for_range
from sdop_ros.motion.parking.group import ParkingGroup
from sdop_ros.network import ProximityGraph
from sdop_ros.scenario import Scenario

# Uncertain poses and obstacles spread the slots.
_SPREAD = 1.2


def short_range(scenario: Scenario) -> Iterator[str]:
    graph = scenario.graph
    bodies = [robot.config for robot in scenario.robots if robot.config.base.has_body]
    if not isinstance(graph, ProximityGraph) or len(bodies) < 2:
        return
    to_park = _SPREAD * ParkingGroup(driver_setup(bodies[0]), 0).width(len(bodies))
    slowed = [speed for body in bodies if (speed := speed_for_range(body)) < body.base.max_speed]
    if slowed and min(slowed) <= SLOWEST_FOR_RANGE:
        yield (
            f"With a graph.range of {graph.reach:g} m two robots can touch before they hear each "
            "other. Raise it, or lower graph.dwell."
        )
    elif slowed:
        yield (
            f"With a graph.range of {graph.reach:g} m robots keep to {min(slowed):.2f} m/s, so "
            "that they hear each other in time to stop. Raise it, or lower graph.dwell."
        )
    if graph.reach < to_park:
        yield (
            f"With a graph.range of {graph.reach:g} m the {len(bodies):,} robots cannot all hear "
            "each other when parked, so they may not settle as one parking group. Raise it to "
            f"{_rounded_up(to_park)} m."
        )


def _rounded_up(metres: float) -> str:
    return f"{metres + 0.05:.1f}"
