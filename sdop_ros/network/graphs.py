"""Switching graphs: the paper's G_σ(t)."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property

import numpy as np

from sdop_ros.geometry import Array
from sdop_ros.network.links import Links, arcs_of, links_from, ujsc_phases

# So that a tick which falls on a switch, give or take rounding, belongs to the new phase.
_ROUNDING = 1e-9


class Graph(ABC):
    """Links among `names` that switch every `dwell` seconds, from phase 0 at t = 0."""

    reach = math.inf
    """How far a robot's radio carries."""

    def __init__(self, names: Sequence[str], *, dwell: float, directed: bool) -> None:
        self.names = tuple(names)
        self.dwell = dwell
        self.directed = directed

    def phase_at(self, t: float) -> int:
        return math.floor(t / self.dwell + _ROUNDING)

    @abstractmethod
    def links(self, phase: int, positions: Mapping[str, Array]) -> Links:
        """The links of a phase, given where the robots stand as it begins."""

    @property
    @abstractmethod
    def window(self) -> float | None:
        """The T of assumption A1 in seconds, or None where the graph promises none."""

    def senders(self, receiver: str) -> tuple[str, ...]:
        """Every robot that `receiver` may ever hear."""
        return tuple(name for name in self.names if name != receiver)

    def in_range(self, links: Links, name: str) -> Collection[str] | None:
        """The robots that this one's radio reaches at all, or None if distance sets no limit."""
        return None


class PeriodicGraph(Graph):
    """A list of phases, repeated. A fixed graph is a list of one."""

    def __init__(self, names: Sequence[str], phases: Sequence[Links], *, dwell: float) -> None:
        arcs = map(arcs_of, phases)
        directed = any((b, a) not in phase for phase in arcs for a, b in phase)
        super().__init__(names, dwell=dwell, directed=directed)
        self.phases = tuple(phases)

    @staticmethod
    def complete(names: Sequence[str], *, dwell: float = 1.0) -> "PeriodicGraph":
        return _CompleteGraph(names, dwell=dwell)

    @classmethod
    def ring(cls, names: Sequence[str], *, directed: bool, dwell: float = 1.0) -> "PeriodicGraph":
        """Each robot hears the one before it, and unless `directed` the one after it too."""
        arcs = [(names[i - 1], name) for i, name in enumerate(names)]
        return cls(names, [links_from(names, arcs, directed=directed)], dwell=dwell)

    def links(self, phase: int, positions: Mapping[str, Array]) -> Links:
        return self.phases[phase % len(self.phases)]

    @cached_property
    def window(self) -> float | None:
        count = ujsc_phases(self.names, self.phases)
        return None if count is None else count * self.dwell

    def senders(self, receiver: str) -> tuple[str, ...]:
        return tuple(sorted({sender for links in self.phases for sender in links[receiver]}))


class _CompleteGraph(PeriodicGraph):
    """Known to be undirected and connected, which saves searching its n² arcs."""

    def __init__(self, names: Sequence[str], *, dwell: float) -> None:
        Graph.__init__(self, names, dwell=dwell, directed=False)
        self.phases = ({name: Graph.senders(self, name) for name in names},)
        self.window = dwell


class RandomGraph(Graph):
    """Random links whose union over any `window` seconds is strongly connected.

    Time is cut into blocks short enough that every window holds a whole one. Each block deals
    the arcs of a new random ring, and half as many stray arcs, among its phases.
    """

    def __init__(
        self, names: Sequence[str], *, dwell: float, directed: bool, window: float, seed: int
    ) -> None:
        super().__init__(names, dwell=dwell, directed=directed)
        self._window = window
        self._block_length = (self.phase_at(window) + 1) // 2
        self._seed = seed

    def links(self, phase: int, positions: Mapping[str, Array]) -> Links:
        block, turn = divmod(phase, self._block_length)
        rng = np.random.default_rng([self._seed, block])
        count = len(self.names)
        ring = rng.permutation(count)
        strays = rng.integers(count, size=(count // 2, 2))
        pairs = np.vstack([np.column_stack([ring, np.roll(ring, -1)]), strays])
        dealt = pairs[rng.integers(self._block_length, size=len(pairs)) == turn]
        arcs = [(self.names[a], self.names[b]) for a, b in dealt]
        return links_from(self.names, arcs, directed=self.directed)

    @property
    def window(self) -> float:
        return self._window


class ProximityGraph(Graph):
    """Robots within `reach` of each other are linked."""

    def __init__(self, names: Sequence[str], *, dwell: float, reach: float) -> None:
        super().__init__(names, dwell=dwell, directed=False)
        self.reach = reach

    def links(self, phase: int, positions: Mapping[str, Array]) -> Links:
        from scipy.spatial import KDTree

        placed = list(positions)
        pairs = KDTree(list(positions.values())).query_pairs(self.reach) if placed else ()
        return links_from(self.names, [(placed[a], placed[b]) for a, b in pairs], directed=False)

    def in_range(self, links: Links, name: str) -> Collection[str]:
        return frozenset(links.get(name, ()))

    @property
    def window(self) -> None:
        return None
