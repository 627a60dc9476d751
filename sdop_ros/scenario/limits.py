"""How large a scenario may be. Each limit is far above real use, and keeps a refusal quick."""

import math

from sdop_ros.errors import InputError
from sdop_ros.network import ProximityGraph
from sdop_ros.protocols.relay.record import Layout
from sdop_ros.scenario.model import Scenario

MAX_FILE_BYTES = 4_000_000
MAX_DEPTH = 20
MAX_VALUES = 500_000
"""Counted with every YAML alias expanded, and with `defaults` handed to every robot."""
MAX_TEXT = 2_000
"""Characters in one key or value."""
MAX_ROBOTS = 10_000
MAX_ROBOTS_FULLY_LINKED = 1_500
MAX_VERTICES = 10_000
MAX_PHASES = 1_000
MAX_PHASES_TIMES_ROBOTS = 250_000
MAX_DIMENSION = 100
MAX_MAGNITUDE = 1e9
MIN_POSITIVE = 1e-12

# A file above these still opens, but cannot be run. At each, a simulation needs about 5 GB.
MAX_RELAY_ROBOTS = 5_000
"""In the plane. Every robot holds a record of every other."""
MAX_BODIES = 2_500
"""Every body keeps track of every other."""
MAX_LINKS_IN_RANGE = 25_000_000


def require_runnable(scenario: Scenario) -> None:
    """Refuse a fleet that is too large to run, before memory is spent on it."""
    if (problem := too_large_to_run(scenario)) is not None:
        raise InputError(f"{scenario.name}: {problem}")


def too_large_to_run(scenario: Scenario) -> str | None:
    count, dimension = len(scenario.robots), scenario.dimension
    if scenario.protocol.type == "relay" and count > (most := max_relay_robots(dimension)):
        return (
            f"{count:,} robots are too many for the relay protocol, whose limit in {dimension}-D "
            f"is {most:,}. Every robot holds a record of every other. Use fewer robots, or "
            "`protocol.type: projection`."
        )
    if (bodies := len(scenario.robots[0].config.radii)) > MAX_BODIES:
        return (
            f"{bodies:,} robots have a body, and the limit is {MAX_BODIES:,}. Every body keeps "
            "track of every other. Use fewer robots, or `base: point`."
        )
    return too_many_links(scenario)


def too_many_links(scenario: Scenario) -> str | None:
    graph, count = scenario.graph, len(scenario.robots)
    if not isinstance(graph, ProximityGraph) or count**2 <= MAX_LINKS_IN_RANGE:
        return None
    from scipy.spatial import KDTree

    starts = KDTree([robot.config.start.position for robot in scenario.robots])
    if (links := int(starts.count_neighbors(starts, graph.reach)) - count) <= MAX_LINKS_IN_RANGE:
        return None
    return (
        f"The robots start with {links:,} links in range, and the limit is "
        f"{MAX_LINKS_IN_RANGE:,}. Lower graph.range, or use a ring."
    )


def max_relay_robots(dimension: int) -> int:
    """A record grows with the dimension, and the numbers in all tables together are limited."""
    growth = max(Layout(dimension).width / Layout(2).width, 1.0)
    return math.floor(MAX_RELAY_ROBOTS / math.sqrt(growth))
