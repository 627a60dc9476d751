"""The graph manager's decisions: the fleet's clock, and which links are open."""

import uuid
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sdop_ros.errors import InputError
from sdop_ros.geometry import Array
from sdop_ros.network import Arc, Graph, Links
from sdop_ros.nodes.interface.json_messages import FleetState, Mode


class LinkSwitching:
    """Every `now` is on the graph manager's own clock."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._state = FleetState()
        self._state_time = 0.0
        self._phase: int | None = None
        self._phase_links: Links = {}
        self._told: dict[str, Any] = {}

    def state(self, now: float) -> FleetState:
        return self._state.after(now - self._state_time)

    def start(self, now: float, *, by_order: bool = True) -> None:
        self._change(now, run=self._state.run or uuid.uuid4().hex[:8], mode=Mode.RUNNING)
        if by_order:
            self._obey(now, mode=Mode.RUNNING)

    def stop(self, now: float) -> None:
        self._obey(now, mode=Mode.PAUSED)

    def set_estop(self, now: float, pressed: bool) -> None:
        if pressed != self._state.estop:
            self._obey(now, estop=pressed)

    def set_cut(self, now: float, text: str) -> None:
        """Close the links that `text` names, like "r1-r2 r2-r3", and restore all others."""
        for sender, receiver in cut_arcs(text, directed=True):
            if sender == receiver or not {sender, receiver} <= set(self._graph.names):
                link, names = f"{sender}-{receiver}".rstrip("-"), ", ".join(self._graph.names)
                raise InputError(f"{link!r} is no link. Write a-b, with two of: {names}")
        self._obey(now, cut=text)

    def learn_from(self, now: float, remembered: FleetState) -> bool:
        """Take over what an agent remembers from before a restart, if that is news."""
        if not remembered.outranks(self.state(now)):
            return False
        self._state, self._state_time = remembered, now
        if self._told:
            # What an operator has told this manager is newer than any memory.
            self._obey(now, **self._told)
        return True

    def links(self, now: float, positions: Mapping[str, Array]) -> Links:
        state = self.state(now)
        phase = self._graph.phase_at(state.t)
        if phase != self._phase or not state.run:
            self._phase_links = self._graph.links(phase, positions)
            self._phase = phase if state.run else None
        links = dict(self._phase_links)
        for receiver, cut in self.cut_links().items():
            links[receiver] = tuple(sender for sender in links[receiver] if sender not in cut)
        return links

    def cut_links(self) -> Links:
        """Those that the last call of `links` left out because they are cut."""
        cut = cut_arcs(self._state.cut, directed=self._graph.directed)
        arcs = [(a, b) for a, b in cut if a in self._phase_links.get(b, ())]
        return {b: tuple(sorted(a for a, to in arcs if to == b)) for _, b in arcs}

    def time_to_switch(self, now: float) -> float:
        state = self.state(now)
        switch = (self._graph.phase_at(state.t) + 1) * self._graph.dwell
        return switch - state.t if state.ticking else float("inf")

    def _obey(self, now: float, **order: Any) -> None:
        self._told.update(order)
        self._change(now, **order, orders=self._state.orders + 1)

    def _change(self, now: float, **changes: Any) -> None:
        self._state, self._state_time = replace(self.state(now), **changes), now


def cut_arcs(text: str, *, directed: bool) -> set[Arc]:
    arcs = {link.partition("-")[::2] for link in text.replace(",", " ").split()}
    return arcs if directed else arcs | {(b, a) for a, b in arcs}
