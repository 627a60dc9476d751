"""`sdop_agent`: one robot's agent, or with `robot:=r1,r2` several in one process."""

from collections.abc import Callable
from functools import partial

from sdop_ros.agent import Agent
from sdop_ros.nodes.interface.subscriptions import SharedSubscriptions
from sdop_ros.nodes.process import run
from sdop_ros.nodes.robot.agent_node import NODE_NAME, AgentFactory, AgentNode
from sdop_ros.nodes.robot.lockstep_agent import LockstepAgent
from sdop_ros.nodes.robot.robot_node import ParameterReader, make_robot_nodes
from sdop_ros.nodes.robot.timed_agent import TimedAgent

# Of the robots in one process. Six services for each cost memory and slow discovery.
_MOST_WITH_PARAMETER_SERVICES = 8


def main(make_agent: AgentFactory = Agent) -> int:
    shared = SharedSubscriptions()

    def make_node(robot: str, reader: ParameterReader) -> AgentNode:
        timed = partial(TimedAgent, shares_process=len(reader.robots) > 1)
        shell: Callable[..., AgentNode] = LockstepAgent if reader.lockstep else timed
        services = len(reader.robots) <= _MOST_WITH_PARAMETER_SERVICES
        return shell(
            robot,
            shared,
            make_agent,
            namespace=reader.namespace_of(robot),
            start_parameter_services=services,
        )

    return run(lambda: make_robot_nodes(NODE_NAME, make_node))
