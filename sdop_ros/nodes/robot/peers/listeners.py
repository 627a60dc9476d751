"""Who needs a robot's protocol message: those whose link from it is open, or about to open."""

from sdop_ros.network import Graph, Links, ProximityGraph
from sdop_ros.nodes.interface.json_messages import GraphMessage
from sdop_ros.nodes.station.link_switching import cut_arcs

# For the network's own delay, and for two robots' counts of t to differ.
_LEAD = 0.1  # s


class Listeners:
    """A message is used at the receiver's next period, and `delay` seconds after that."""

    def __init__(self, graph: Graph, name: str, *, period: float, delay: float) -> None:
        self._graph = graph
        self._name = name
        self._earliest, self._latest = delay, delay + period + _LEAD
        self._scheduled: dict[int, set[str]] = {}
        self._open: set[str] = set()
        self._cut: set[str] = set()

    def hear(self, message: GraphMessage) -> None:
        # A delayed message needs the link later. Only a proximity graph cannot say how it will be.
        foreseen = self._earliest > 0.0 and not isinstance(self._graph, ProximityGraph)
        self._open = set() if foreseen else self._hearing(message.links)
        arcs = cut_arcs(message.fleet.cut, directed=self._graph.directed)
        self._cut = {receiver for sender, receiver in arcs if sender == self._name}

    def at(self, t: float) -> set[str]:
        """Without positions a proximity graph schedules no link, so only its open ones count."""
        graph, known = self._graph, self._scheduled
        phases = range(graph.phase_at(t + self._earliest), graph.phase_at(t + self._latest) + 1)
        self._scheduled = {
            phase: known[phase] if phase in known else self._hearing(graph.links(phase, {}))
            for phase in phases
        }
        return self._open.union(*self._scheduled.values()) - self._cut

    def _hearing(self, links: Links) -> set[str]:
        return {receiver for receiver, senders in links.items() if self._name in senders}
