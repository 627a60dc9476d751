"""The scenario's `graph`."""

from collections.abc import Sequence

from sdop_ros.network import Arc, Graph, PeriodicGraph, ProximityGraph, RandomGraph, links_from
from sdop_ros.protocols.protocol import LinkConditions
from sdop_ros.scenario.limits import MAX_PHASES_TIMES_ROBOTS, MAX_ROBOTS_FULLY_LINKED
from sdop_ros.scenario.parsing.scalars import suggest
from sdop_ros.scenario.parsing.tree_node import Node

_DWELLS_IN_RANDOM_WINDOW = 5
# Links that never repeat have no cycle. News has crossed a fleet well within this many windows.
_WINDOWS_AS_CYCLE = 5


def read_graph(node: Node, names: Sequence[str], seed: int) -> Graph:
    kind, dwell, directed = node["type"].value, node["dwell"].value, node["directed"].value
    if kind == "complete":
        if len(names) > MAX_ROBOTS_FULLY_LINKED:
            limit = f"the limit is {MAX_ROBOTS_FULLY_LINKED:,}"
            node.fail(
                f"{len(names):,} robots are too many for a complete graph: {limit}. Try a ring."
            )
        return PeriodicGraph.complete(names, dwell=dwell)
    if kind == "ring":
        return PeriodicGraph.ring(names, directed=directed, dwell=dwell)
    if kind == "proximity":
        if directed:
            node["directed"].fail("must be false: robots within range hear each other both ways")
        return ProximityGraph(names, dwell=dwell, reach=node["range"].value)
    if kind == "random":
        window = node["window"].value if "window" in node else _DWELLS_IN_RANDOM_WINDOW * dwell
        if window < dwell:
            node["window"].fail(f"must be at least one `dwell`, which is {dwell:g} s")
        return RandomGraph(names, dwell=dwell, directed=directed, window=window, seed=seed)
    if len(node["phases"].value) * len(names) > MAX_PHASES_TIMES_ROBOTS:
        node["phases"].fail(
            f"phases times robots is above the limit of {MAX_PHASES_TIMES_ROBOTS:,}"
        )
    known = dict.fromkeys(names)
    phases = [
        links_from(names, [_read_arc(arc, known) for arc in phase], directed=directed)
        for phase in node["phases"]
    ]
    return PeriodicGraph(names, phases, dwell=dwell)


def read_link_conditions(node: Node, graph: Graph) -> LinkConditions:
    loss, delay = node["loss"].value, node["delay"].value
    if not isinstance(graph, PeriodicGraph):
        cycle = _WINDOWS_AS_CYCLE * (graph.window or graph.dwell)
    elif len(graph.phases) > 1:
        cycle = len(graph.phases) * graph.dwell
    else:
        return LinkConditions(loss=loss, delay=delay)
    return LinkConditions(loss=loss, delay=delay, dwell=graph.dwell, cycle=cycle)


def _read_arc(node: Node, names: dict[str, None]) -> Arc:
    for end in node:
        if end.value not in names:
            end.fail(f"there is no robot named {end.value!r}. {suggest(end.value, names)}")
    sender, receiver = node.plain()
    if sender == receiver:
        node.fail(f"links {sender} to itself. A link [a, b] joins two robots.")
    return sender, receiver
