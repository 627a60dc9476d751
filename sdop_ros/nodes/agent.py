"""`sdop_agent`: one robot's agent, or with `robot:=r1,r2` several in one process."""

from sdop_ros.agent import Agent
from sdop_ros.nodes.agent_shell import NODE_NAME, AgentFactory, AgentShell
from sdop_ros.nodes.lockstep_agent import LockstepAgent
from sdop_ros.nodes.process import run
from sdop_ros.nodes.robot_node import peek_at_parameters
from sdop_ros.nodes.subscriptions import SharedSubscriptions
from sdop_ros.nodes.timed_agent import TimedAgent


def main(make_agent: AgentFactory = Agent) -> int:
    def make_nodes() -> list[AgentShell]:
        robots, lockstep = peek_at_parameters(NODE_NAME)
        shell = LockstepAgent if lockstep else TimedAgent
        shared = SharedSubscriptions()
        # Six services a node make discovery slow in a large fleet.
        alone = len(robots) == 1
        return [shell(name, shared, make_agent, start_parameter_services=alone) for name in robots]

    return run(make_nodes)
