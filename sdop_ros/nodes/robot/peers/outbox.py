"""Sending packets: to each listener's inbox, or on one topic that every agent hears."""

from collections.abc import Collection, Iterable, Mapping

from rclpy.node import Node
from std_msgs.msg import UInt8MultiArray

from sdop_ros.geometry import Array
from sdop_ros.nodes.interface import cdr, qos, topics
from sdop_ros.nodes.robot.peers import packets
from sdop_ros.nodes.robot.peers.packets import Kind
from sdop_ros.scenario import AgentConfig


class AddressedOutbox:
    """For a robot's own computer. Nothing crosses the network to a robot that does not need it."""

    def __init__(self, node: Node, config: AgentConfig, peers: Iterable[str]) -> None:
        self._header = packets.write_header(config.name, config.frame)
        self._inboxes = {
            peer: node.create_publisher(
                UInt8MultiArray,
                topics.of_robot(peer, topics.INBOX),
                qos.best_effort(),
                event_callbacks=qos.no_publisher_events(),
            )
            for peer in peers
        }

    def send(
        self, message: Array | None, listeners: Collection[str], beacons: Mapping[str, Array]
    ) -> None:
        """Send `message` to its `listeners`, and each beacon to the robot that it is under."""
        parts: dict[str, bytes] = {}
        if message is not None and listeners:
            parts = dict.fromkeys(listeners, packets.write_part(Kind.MESSAGE, message))
        for table, names in _distinct(beacons):
            part = packets.write_part(Kind.COMPACT_BEACON, table)
            parts.update({name: parts.get(name, b"") + part for name in names})
        for name, body in parts.items():
            # A graph manager with another scenario can name any robot.
            if inbox := self._inboxes.get(name):
                inbox.publish(cdr.write_byte_array(self._header + body))


class SharedOutbox:
    """For agents that share a computer, where one packet for all costs less than one for each."""

    def __init__(self, node: Node, config: AgentConfig) -> None:
        self._config = config
        self._publisher = node.create_publisher(UInt8MultiArray, topics.PACKETS, qos.best_effort())
        self._packet = b""

    def send(
        self,
        message: Array | None,
        listeners: Collection[str],
        beacons: Mapping[str, Array],
        *,
        lockstep_stamp: float | None = None,
    ) -> None:
        """In lockstep nothing is rounded, and the others wait for even an empty packet."""
        lockstep = lockstep_stamp is not None
        kind = Kind.BEACON if lockstep else Kind.COMPACT_BEACON
        parts = [packets.write_part(kind, table, names) for table, names in _distinct(beacons)]
        if message is not None and listeners:
            parts.append(packets.write_part(Kind.MESSAGE, message, listeners))
        if parts or lockstep:
            header = packets.write_header(self._config.name, self._config.frame, lockstep_stamp)
            self._packet = cdr.write_byte_array(b"".join([header, *parts]))
            self.repeat()

    def repeat(self) -> None:
        self._publisher.publish(self._packet)


def _distinct(beacons: Mapping[str, Array]) -> Iterable[tuple[Array, list[str]]]:
    """Each table once, with the robots that it is for."""
    groups: dict[int, tuple[Array, list[str]]] = {}
    for name, table in beacons.items():
        groups.setdefault(id(table), (table, []))[1].append(name)
    return groups.values()
