"""How high each robot scans, so that it sees every body but its own.

Under ogre a scanner sees the inside of its own robot, and not every Gazebo can hide a model from
one sensor. So each body has a slit for its scanner to look through, at a height of its own.
"""

from typing import NamedTuple

from sdop_ros.scenario import Scenario

_LOWEST_SCAN = 0.12  # m
_SPACING = 0.03  # m

DECK = _LOWEST_SCAN - _SPACING
"""The top of a body that is below every scan."""


class Heights(NamedTuple):
    scan: float | None
    """None for a robot without a scanner."""
    top: float
    """Above every robot's scan."""


def fleet_heights(scenario: Scenario) -> dict[str, Heights]:
    scanning = [robot for robot in scenario.robots if robot.scanner is not None]
    slitted = [robot.name for robot in scanning if robot.config.base.has_body]
    # Robots of no size have no slit, so they can share the height after the last one.
    levels = {robot.name: len(slitted) for robot in scanning}
    levels |= {name: level for level, name in enumerate(slitted)}
    scans = {name: _LOWEST_SCAN + _SPACING * level for name, level in levels.items()}
    top = max(scans.values(), default=_LOWEST_SCAN) + _SPACING
    return {name: Heights(scans.get(name), top) for name in scenario.names}
