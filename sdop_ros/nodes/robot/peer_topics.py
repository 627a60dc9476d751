"""The topics between agents: the protocol's messages and the safety beacons."""

from collections import deque
from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import Any, NamedTuple

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Header

from sdop_ros.geometry import Array
from sdop_ros.nodes.interface import conversions, qos, topics
from sdop_ros.nodes.interface.subscriptions import SharedSubscriptions
from sdop_ros.scenario import AgentConfig

_KEPT_PER_SENDER = 10


class Received(NamedTuple):
    stamp: float
    frame: str
    table: Array | None
    """None if the message was malformed."""


class PeerTopic:
    """One topic on which a robot sends tables of numbers and hears those of `senders`.

    The paper's protocol sends only its estimate, as a PoseStamped. All else goes as a cloud.
    """

    def __init__(
        self,
        node: Node,
        config: AgentConfig,
        topic: str,
        senders: Iterable[str],
        shared: SharedSubscriptions,
        on_arrival: Callable[[], None],
    ) -> None:
        self._as_pose = topic == topics.ESTIMATE
        self._dimension = config.dimension
        self._on_arrival = on_arrival
        self.inbox = {sender: deque[Received](maxlen=_KEPT_PER_SENDER) for sender in senders}
        self.dropped = 0
        """How many messages were malformed or in the wrong frame."""
        message_type = PoseStamped if self._as_pose else PointCloud2
        own_topic = topics.of_robot(config.name, topic)
        self._publisher = node.create_publisher(message_type, own_topic, qos.RELIABLE)
        for sender, inbox in self.inbox.items():
            theirs, receive = topics.of_robot(sender, topic), partial(self._receive, inbox)
            shared.add(node, message_type, theirs, qos.best_effort(), self._decode, receive)

    def send(self, table: Array, header: Header) -> None:
        if self._as_pose:
            self._publisher.publish(conversions.to_pose_stamped(table[0], header))
        else:
            self._publisher.publish(conversions.to_cloud(table, header))

    def collect(
        self, frames: Collection[str], fit: Callable[[Array], bool], stamp: float | None = None
    ) -> dict[str, Array]:
        """Empty the mailbox, and return each sender's newest `fit` table, with `stamp` if given."""
        newest = {}
        for sender, inbox in self.inbox.items():
            for received in inbox:
                if received.table is None or received.frame not in frames:
                    self.dropped += 1
                elif stamp in (None, received.stamp) and fit(received.table):
                    newest[sender] = received.table
            inbox.clear()
        return newest

    def _decode(self, message: Any) -> Received:
        table: Array | None
        if self._as_pose:
            table = conversions.from_xyz(message.pose.position, self._dimension)[None]
        else:
            table = conversions.from_cloud(message)
        return Received(conversions.seconds(message.header.stamp), message.header.frame_id, table)

    def _receive(self, inbox: deque[Received], received: Received) -> None:
        inbox.append(received)
        self._on_arrival()
