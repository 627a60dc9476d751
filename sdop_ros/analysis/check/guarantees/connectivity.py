"""Assumption A1, and what else keeps one robot's messages from reaching another."""

from collections import Counter
from collections.abc import Sequence

from sdop_ros.analysis.check.condition import Condition, listed
from sdop_ros.errors import InputError
from sdop_ros.network import Graph, Links, PeriodicGraph, ProximityGraph, arcs_of
from sdop_ros.network.links import strong_components
from sdop_ros.scenario import Scenario
from sdop_ros.scenario.limits import too_many_links

OUTLASTS_SILENCE = "the timeout outlasts the window"
_UJSC = "the links connect all robots (UJSC)"
_SAMPLED_PHASES = 24


def switches(graph: Graph) -> bool:
    if isinstance(graph, PeriodicGraph):
        return any(links != graph.phases[0] for links in graph.phases[1:])
    return len(graph.names) > 1


def window(scenario: Scenario) -> float | None:
    """The T of assumption A1, without searching a graph that is connected by construction."""
    graph = scenario.graph
    always = len(graph.names) == 1 or scenario.document["graph"]["type"] in ("complete", "ring")
    return graph.dwell if always else graph.window


def typical_phases(scenario: Scenario, at_least: int = 0) -> Sequence[Links]:
    """A periodic graph's phases, a random graph's first, or a proximity graph's at the start."""
    graph = scenario.graph
    if isinstance(graph, PeriodicGraph):
        return graph.phases if switches(graph) else graph.phases[:1]
    if (problem := too_many_links(scenario)) is not None:
        raise InputError(f"{scenario.name}: {problem}")
    starts = {robot.name: robot.config.start.position for robot in scenario.robots}
    count = 1 if isinstance(graph, ProximityGraph) else max(_SAMPLED_PHASES, at_least)
    return [graph.links(phase, starts) for phase in range(count)]


def peak_degrees(phases: Sequence[Links]) -> dict[str, int]:
    """The most robots that each one hears at a time."""
    return {name: max(len(links[name]) for links in phases) for name in phases[0]}


def is_balanced(links: Links) -> bool:
    """Whether every robot is heard by as many robots as it hears."""
    heard_by = Counter(sender for senders in links.values() for sender in senders)
    return all(heard_by[name] == len(senders) for name, senders in links.items())


def ujsc(scenario: Scenario) -> Condition:
    """Assumption A1, for the messages that arrive."""
    graph, rate = scenario.graph, scenario.protocol.rate
    if len(graph.names) == 1:
        return Condition(_UJSC, True)
    if scenario.robots[0].config.loss == 1.0:
        lost = "graph.loss is 1, so no message arrives and the robots cannot agree. Lower it."
        return Condition(_UJSC, False, lost)
    if isinstance(graph, ProximityGraph):
        return Condition(_UJSC, None, _out_of_range(scenario, graph))
    if window(scenario) is None:
        return Condition(_UJSC, False, _never_connected(scenario))
    if switches(graph) and graph.dwell * rate < 1.0 - 1e-9:
        return Condition(
            _UJSC,
            None,
            f"A phase of {graph.dwell:g} s is shorter than the {1 / rate:g} s between messages, "
            "so some links may never carry one. Raise graph.dwell or protocol.rate.",
        )
    return Condition(_UJSC, True)


def _groups(scenario: Scenario) -> list[list[str]]:
    return strong_components(scenario.names, arcs_of(*typical_phases(scenario)))


def _out_of_range(scenario: Scenario, graph: ProximityGraph) -> str | None:
    groups = _groups(scenario)
    if len(groups) == 1:
        return None
    return (
        f"The robots start in {len(groups)} groups that are out of each other's range (one is "
        f"{listed(min(groups, key=len))}), and may never connect. "
        f"Raise graph.range above {graph.reach:g} m, or start them closer together."
    )


def _never_connected(scenario: Scenario) -> str:
    groups = _groups(scenario)
    group_of = {name: number for number, group in enumerate(groups) for name in group}
    arcs = arcs_of(*typical_phases(scenario))
    reached = {group_of[b] for a, b in arcs if group_of[a] != group_of[b]}
    deaf = min((group for number, group in enumerate(groups) if number not in reached), key=len)
    other = next(name for name in scenario.names if name not in deaf)
    return (
        f"The graph never connects: no message from the other robots reaches "
        f"{listed(deaf)}. Add a link to graph.phases, such as [{other}, {deaf[0]}]."
    )


def outlasts_silence(scenario: Scenario) -> Condition:
    """The relay protocol drops a robot that it has no news of, though it be merely unlinked."""
    timeout, graph = scenario.protocol.timeout, scenario.graph
    closed = (window(scenario) or 0.0) if switches(graph) else 0.0
    needed = max(closed, 1.0 / scenario.protocol.rate)
    return Condition.unless(
        OUTLASTS_SILENCE,
        f"protocol.timeout is {timeout:g} s, shorter than the window of {needed:g} s that may pass "
        "without news of a robot, so robots will be dropped and the meeting point will jump. "
        "Raise it to several windows, or leave it out."
        if timeout < needed and len(graph.names) > 1
        else None,
    )
