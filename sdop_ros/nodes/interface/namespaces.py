"""Moving a whole fleet into a namespace, so that two fleets can share a ROS domain."""

import re

from sdop_ros.errors import InputError
from sdop_ros.nodes.interface import topics
from sdop_ros.scenario import Scenario

_VALID = re.compile(r"(/[A-Za-z_][A-Za-z0-9_]*)*")


def normalised(namespace: str) -> str:
    """Such as "/lab", or "" for none."""
    full = f"/{namespace.strip('/')}".rstrip("/")
    if not _VALID.fullmatch(full):
        raise InputError(f"{namespace!r} is not a ROS namespace: use letters, digits, _ and /")
    return full


def remappings(scenario: Scenario, namespace: str, *, simulated: bool) -> dict[str, str]:
    """A rule for each name of the fleet's. A simulation has a clock and a tf tree of its own.

    A topic that the scenario gives by its absolute name stays where it is.
    """
    if not namespace:
        return {}
    names = [*topics.OF_THE_FLEET, *(topics.OF_A_SIMULATION if simulated else ())]
    for robot in scenario.robots:
        own = [*topics.OF_EACH_ROBOT, topics.TF[1:]]
        for ros in (robot.config.ros, topics.in_simulation(robot.config.ros)):
            given = (ros.pose_topic, ros.odom_topic, ros.scan_topic, ros.cmd_vel_topic)
            own += (name for topic in given for name in ros.names_of(topic))
        relative = (name.lstrip("/") if simulated else name for name in own)
        names += (topics.of_robot(robot.name, n) for n in relative if not n.startswith("/"))
    return {name: namespace + name for name in names}
