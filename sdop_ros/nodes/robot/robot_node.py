"""What the agent and the watchdog share: a robot, its namespace and its command topic."""

import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from rclpy.parameter import Parameter
from std_msgs.msg import Int32

from sdop_ros.errors import InputError
from sdop_ros.nodes.clocks import OwnClock
from sdop_ros.nodes.interface import namespaces, qos, topics
from sdop_ros.nodes.process import FleetNode
from sdop_ros.nodes.robot.command_output import CommandOutput

PROCESS_ID = "pid"
"""A topic under a node's own name, on simulated time, by which a watchdog finds its agent."""
ROBOT_HELP = "The robot's name in the scenario. The namespace by default."


class ParameterReader(FleetNode):
    """A node's namespace is fixed before it can read a parameter, so this one reads them first."""

    def __init__(self, name: str) -> None:
        silent = [Parameter("start_type_description_service", value=False)]
        super().__init__(
            name, start_parameter_services=False, enable_rosout=False, parameter_overrides=silent
        )
        self.lockstep = self.lockstep_setting()
        self._fleet_namespace = namespaces.normalised(
            self.setting("fleet_namespace", "", "Holds the namespaces of a process's robots.")
        )
        names = self.setting("robot", "", ROBOT_HELP) or self.get_namespace().strip("/")
        if not names:
            known = ", ".join(self.scenario.names)
            raise InputError(f"no robot was given. Add -p robot:=NAME, with one of: {known}")
        self.robots = [self.scenario.robot(name.strip()).name for name in names.split(",")]
        if len(self.robots) > 1 and self.get_namespace() != "/":
            raise InputError("a process with several robots takes no namespace: each has its own")

    def namespace_of(self, robot: str) -> str:
        return f"{self._fleet_namespace}/{robot}"


class RobotNode(FleetNode):
    def __init__(
        self, name: str, robot: str, *, stamped: bool | None = None, **options: Any
    ) -> None:
        super().__init__(name, **{"namespace": robot, **options})
        self.setting("robot", robot, ROBOT_HELP)
        config = self.scenario.robot(robot).config
        self.simulated = self.setting(
            "simulated", False, "Use a simulator's topics in place of the robot's."
        )
        if self.simulated:
            config = replace(config, ros=topics.in_simulation(config.ros))
        self.config = config
        self.own_clock = OwnClock(self)
        if self.get_clock().ros_time_is_active:
            own_process = self.create_publisher(Int32, f"~/{PROCESS_ID}", qos.LATCHED)
            own_process.publish(Int32(data=os.getpid()))
        self.output = CommandOutput(
            self, config, config.ros.stamped if stamped is None else stamped
        )

    def own_topic(self, topic: str) -> str:
        """Others look for a robot under its name, whatever namespace it was started in."""
        return topics.of_robot(self.config.name, topic)


def make_robot_nodes(
    node_name: str, make_node: Callable[[str, ParameterReader], RobotNode]
) -> list[RobotNode]:
    """A node for each robot that this process is for."""
    reader = ParameterReader(node_name)
    try:
        return [make_node(robot, reader) for robot in reader.robots]
    finally:
        # Only now: without any node, the process would leave the network and have to rejoin it.
        reader.destroy_node()
