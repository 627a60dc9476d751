"""The graph manager's decisions: the fleet's clock, and which links are open."""

import uuid
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sdop_ros.errors import InputError
from sdop_ros.geometry import Array
from sdop_ros.network import Arc, Graph, Links
from sdop_ros.nodes.wire import FleetState, Mode


class Switchboard:
    """Every `now` is on the graph manager's own clock."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._state = FleetState()
        self._state_time = 0.0
        self._cut: set[Arc] = set()
        self._phase: int | None = None
        self._phase_links: Links = {}
        self._heard_estop = False

    def state(self, now: float) -> FleetState:
        return self._state.after(now - self._state_time)

    def start(self, now: float) -> None:
        self._change(now, run=self._state.run or uuid.uuid4().hex[:8], mode=Mode.RUNNING)

    def stop(self, now: float) -> None:
        self._change(now, mode=Mode.PAUSED)

    def set_estop(self, now: float, pressed: bool) -> None:
        self._heard_estop = True
        self._change(now, estop=pressed)

    def set_cut(self, now: float, text: str) -> None:
        """Close the links that `text` names, like "r1-r2 r2-r3", and restore all others."""
        cut = set()
        for link in text.replace(",", " ").split():
            sender, _, receiver = link.partition("-")
            if sender == receiver or not {sender, receiver} <= set(self._graph.names):
                names = ", ".join(self._graph.names)
                raise InputError(f"{link!r} is no link. Write a-b, with two of: {names}")
            cut.add((sender, receiver))
        self._cut = cut if self._graph.directed else cut | {(b, a) for a, b in cut}
        self._change(now, cut=text)

    def learn_from(self, now: float, remembered: FleetState) -> bool:
        """Take over a run that an agent remembers from before a restart; say whether it did."""
        own = self.state(now)
        if not remembered.run or remembered.run == own.run or remembered.t < own.t:
            return False
        # What an operator has told this manager is newer than what the agent remembers.
        self._change(
            now,
            run=remembered.run,
            t=remembered.t,
            mode=Mode.PAUSED if own.mode is Mode.PAUSED else remembered.mode,
            estop=own.estop if self._heard_estop else remembered.estop,
        )
        return True

    def links(self, now: float, positions: Mapping[str, Array]) -> Links:
        state = self.state(now)
        phase = self._graph.phase_at(state.t)
        if phase != self._phase or not state.run:
            self._phase_links = self._graph.links(phase, positions)
            self._phase = phase if state.run else None
        return {
            receiver: tuple(sender for sender in senders if (sender, receiver) not in self._cut)
            for receiver, senders in self._phase_links.items()
        }

    def time_to_switch(self, now: float) -> float:
        state = self.state(now)
        switch = (self._graph.phase_at(state.t) + 1) * self._graph.dwell
        return switch - state.t if state.ticking else float("inf")

    def _change(self, now: float, **changes: Any) -> None:
        self._state, self._state_time = replace(self.state(now), **changes), now
