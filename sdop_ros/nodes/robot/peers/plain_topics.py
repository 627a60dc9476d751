"""`sdop/pose`, `sdop/records` and `sdop/beacon`: whole tables, for programs other than agents."""

from collections.abc import Callable
from functools import partial
from typing import Any

from geometry_msgs.msg import PoseStamped
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import UInt8MultiArray

from sdop_ros.geometry import Array
from sdop_ros.nodes.interface import conversions, qos, topics
from sdop_ros.nodes.interface.subscriptions import SharedSubscriptions, uses_discovery_server
from sdop_ros.nodes.process import FleetNode
from sdop_ros.nodes.robot.peers.mailbox import Received, Tables
from sdop_ros.scenario import AgentConfig


class PlainTopic:
    """Published while it has a subscriber, and heard from a robot that another program plays.

    The paper's protocol sends only its estimate, as a PoseStamped. All else goes as a cloud.
    """

    def __init__(self, node: FleetNode, config: AgentConfig, topic: str) -> None:
        self._node = node
        self._config = config
        self._topic = topic
        self._type = PoseStamped if topic == topics.ESTIMATE else PointCloud2
        own_topic = topics.of_robot(config.name, topic)
        self._publisher = node.create_publisher(self._type, own_topic, qos.RELIABLE)

    @property
    def is_wanted(self) -> bool:
        return bool(self._publisher.get_subscription_count())

    def send(self, table: Array | None, stamp: float) -> None:
        if table is None or not self.is_wanted:
            return
        header = conversions.to_header(stamp, self._config.frame)
        if self._type is PoseStamped:
            self._publisher.publish(conversions.to_pose_stamped(table[0], header))
        else:
            self._publisher.publish(conversions.to_cloud(table, header))

    def listen(
        self, shared: SharedSubscriptions, tables: Tables, on_arrival: Callable[[], None]
    ) -> None:
        def receive(sender: str, received: Received) -> None:
            tables.add(sender, received)
            on_arrival()

        for sender in tables.stamps:
            inbox = topics.of_robot(sender, topics.INBOX)
            if uses_discovery_server():
                # The server tells a node of a topic's subscribers only if it advertises the topic.
                self._node.create_publisher(UInt8MultiArray, inbox, qos.best_effort())
            shared.add_for_other_programs(
                self._node,
                self._type,
                topics.of_robot(sender, self._topic),
                qos.best_effort(),
                self._decode,
                partial(receive, sender),
                own_topic=topics.of_robot(sender, topics.COMPRESSED_REPORT),
                is_absent=partial(self._has_no_subscriber, inbox),
            )

    def _has_no_subscriber(self, topic: str) -> bool:
        return not self._node.count_subscribers(self._node.resolve_topic_name(topic))

    def _decode(self, message: Any) -> Received:
        table: Array | None
        if self._type is PoseStamped:
            table = conversions.from_xyz(message.pose.position, self._config.dimension)[None]
        else:
            table = conversions.from_cloud(message)
        return Received(conversions.seconds(message.header.stamp), message.header.frame_id, table)
