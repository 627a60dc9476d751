"""A robot's receiver, with the scenario's loss and delay. It is the same offline and on ROS."""

from collections.abc import Collection, Mapping, Sequence

from sdop_ros.agent import Agent
from sdop_ros.geometry import Array
from sdop_ros.motion import Command
from sdop_ros.network import Channel


class Radio:
    """Stands between an agent and all that is sent, and lets through what would reach it."""

    def __init__(self, agent: Agent) -> None:
        self._agent = agent
        config = agent.config
        self._messages = Channel(loss=config.loss, delay=config.delay, rng=config.rng("messages"))
        self._beacons = Channel(loss=config.loss, delay=config.delay, rng=config.rng("beacons"))
        others = (name for name in config.radii if name != config.name)
        self.other_bodies = tuple(others) if config.base.has_body else ()
        """The robots whose beacons it may hear, whatever the protocol's links are doing."""
        self._known = frozenset(self.other_bodies)

    def address_beacon(
        self, now: float, beacon: Array, in_range: Collection[str] | None = None
    ) -> dict[str, Array]:
        """What to send to whom, in place of this period's whole beacon to everyone."""
        return self._agent.address_beacon(now, beacon, in_range)

    def pass_beacons(self, now: float, sent: Mapping[str, Array]) -> None:
        """Hand the agent what reaches it of the beacons that were sent to it in this period."""
        if self.other_bodies:
            sent = {name: beacon for name, beacon in sent.items() if name in self._known}
            self._agent.hear_beacons(now, self._beacons.deliver(now, sent))

    def step(
        self, now: float, t: float, neighbours: Sequence[str], sent: Mapping[str, Array]
    ) -> Command:
        """Step the agent on the messages that reach it over the links that are open now."""
        return self._agent.step(now, t, neighbours, self._messages.deliver(now, sent, neighbours))
