"""What a node believes of the fleet, from the graph manager's messages."""

import math

from sdop_ros.network import Links
from sdop_ros.nodes.interface.json_messages import FleetState, GraphMessage, Mode

GRAPH_TIMEOUT = 3.0  # s
ESTOP = "emergency stop: /sdop/estop is true"


class FleetView:
    """Counts t on from each message by the node's own clock, so that skew is harmless."""

    def __init__(self) -> None:
        self.message: GraphMessage | None = None
        self._heard_at = 0.0
        self._estop = False

    def hear_estop(self, pressed: bool) -> None:
        """Take `/sdop/estop` itself, which counts without the graph manager too."""
        self._estop = pressed

    def hear(self, now: float, message: GraphMessage) -> None:
        # A restarted manager may not have learnt all that this node remembers. It soon will.
        if not self.state(now).outranks(message.fleet):
            if self.message and self.message.fleet.estop and not message.fleet.estop:
                # This node may have missed the release itself.
                self._estop = False
            self.message, self._heard_at = message, now

    def state(self, now: float) -> FleetState:
        if self.message is None:
            return FleetState()
        return self.message.fleet.after(now - self._heard_at)

    def t(self, now: float) -> float:
        return self.message.fleet.t_after(now - self._heard_at) if self.message else 0.0

    @property
    def links(self) -> Links:
        return self.message.links if self.message else {}

    def links_without_cuts(self, name: str) -> Links:
        """Only this robot's."""
        cut = self.message.cut_links if self.message else {}
        return {name: (*self.links.get(name, ()), *cut.get(name, ()))}

    def silence(self, now: float) -> float:
        """Seconds since the graph manager last said something that counts."""
        return now - self._heard_at if self.message else math.inf

    def is_idle(self, now: float) -> bool:
        """Whether the fleet has no claim on its robots: it neither runs nor is in an emergency."""
        return self.hold(now) not in (None, ESTOP)

    def hold(self, now: float) -> str | None:
        """Why the fleet is not running, if it is not."""
        if self._estop:
            return ESTOP
        if self.message is None:
            return "waiting for the graph manager"
        fleet = self.message.fleet
        if fleet.estop:
            return ESTOP
        if now - self._heard_at > GRAPH_TIMEOUT:
            return "the graph manager is silent, so /sdop/stop could not reach this robot"
        if fleet.mode is Mode.WAITING:
            return "waiting for /sdop/start"
        return "paused by /sdop/stop" if fleet.mode is Mode.PAUSED else None
