"""Running a fleet without ROS."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from sdop_ros.agent import Agent, ProtocolFactory, SensorFactory
from sdop_ros.agent.status import Status
from sdop_ros.geometry import Array
from sdop_ros.network import Graph, Links
from sdop_ros.protocols import make_protocol
from sdop_ros.radio import Radio
from sdop_ros.scenario import Scenario
from sdop_ros.scenario.limits import require_runnable
from sdop_ros.sim.ticks import Ticks
from sdop_ros.sim.world import World


class Snapshot(NamedTuple):
    """The fleet at one moment, with each robot's true pose in place of its belief."""

    t: float
    robots: Sequence[Status]
    links: Links


def run_fleet(
    scenario: Scenario,
    *,
    sensor: SensorFactory | None = None,
    protocol: ProtocolFactory = make_protocol,
    make_world: Callable[[Scenario, Ticks], World] = World,
) -> Iterator[Snapshot]:
    """Yield at least five snapshots a second, from t = 0 to the scenario's `duration`.

    The agents are made at once, so that a missing plugin is refused before anything is recorded.
    """
    require_runnable(scenario)
    agents = {r.name: Agent(r.config, sensor=sensor, protocol=protocol) for r in scenario.robots}
    return _run(scenario, agents, make_world)


def _run(
    scenario: Scenario, agents: dict[str, Agent], make_world: Callable[[Scenario, Ticks], World]
) -> Iterator[Snapshot]:
    ticks = Ticks(scenario.protocol.rate)
    world = make_world(scenario, ticks)
    radios = {name: Radio(agent) for name, agent in agents.items()}
    scanning = {robot.name for robot in scenario.robots if robot.solid is not None}
    last_tick = ticks.at(scenario.duration)
    phase = None
    for tick in range(last_tick + 1):
        t = ticks.time(tick)
        if phase != (phase := scenario.graph.phase_at(t)):
            positions = {name: body.pose.position for name, body in world.bodies.items()}
            links = scenario.graph.links(phase, positions)
        for name, body in world.bodies.items():
            agents[name].see_pose(t, body.measured_pose())
        for name, scan in world.scans(tick).items():
            agents[name].see_scan(t, scan)
        if tick % ticks.per_command == 0:
            messages, beacons = _broadcasts(agents, t, scenario.graph, links)
            for name, radio in radios.items():
                radio.pass_beacons(t, beacons[name])
                world.bodies[name].command = radio.step(t, t, links[name], messages)
        if tick % ticks.per_record == 0 or tick == last_tick:
            statuses = filter(None, (agent.status() for agent in agents.values()))
            robots = [
                s.at_true_pose(world.bodies[s.name].pose, region_is_scanned=s.name in scanning)
                for s in statuses
            ]
            yield Snapshot(t, robots, links)
        world.advance()


def _broadcasts(
    agents: dict[str, Agent], now: float, graph: Graph, links: Links
) -> tuple[dict[str, Array], dict[str, dict[str, Array]]]:
    """The messages by sender, and the beacons by listener and sender.

    Everyone speaks before anyone steps, so that all messages are from the same instant.
    """
    messages: dict[str, Array] = {}
    beacons: dict[str, dict[str, Array]] = defaultdict(dict)
    for name, agent in agents.items():
        message, beacon = agent.announce(now)
        if message is not None:
            messages[name] = message
        if beacon is not None:
            addressed = agent.address_beacon(now, beacon, graph.in_range(links, name))
            for listener, table in addressed.items():
                beacons[listener][name] = table
    return messages, beacons
