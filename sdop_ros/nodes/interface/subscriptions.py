"""Subscribing once per process, and to a publisher whose kind, name or type is not known."""

import os
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.serialization import deserialize_message
from std_msgs.msg import UInt8MultiArray

from sdop_ros.nodes.interface import cdr, qos
from sdop_ros.nodes.process import FleetNode

Decoded = TypeVar("Decoded")

_LOOK_EVERY = 0.5  # s of wall time
# Counting a topic's publishers takes longer in a larger fleet, which also has more topics.
_TOPICS_PER_LOOK = 32


def uses_discovery_server() -> bool:
    return bool(os.environ.get("ROS_DISCOVERY_SERVER"))


class OnDemand:
    """A subscription that is held only while it is needed, so that nothing is sent otherwise."""

    def __init__(
        self,
        node: Node,
        message_type: type,
        topic: str,
        callback: Callable[[Any], None],
        profile: QoSProfile,
    ) -> None:
        self._node = node
        self._arguments = message_type, topic, callback, profile
        self._subscription: Any = None

    def set_needed(self, needed: bool) -> None:
        if needed and self._subscription is None:
            # An event handler would keep the subscription alive.
            self._subscription = self._node.create_subscription(
                *self._arguments, event_callbacks=qos.no_subscription_events()
            )
        elif not needed and self._subscription is not None:
            self._node.destroy_subscription(self._subscription)
            self._subscription = None


class SharedSubscriptions:
    """The agents of one process receive and decode each message once between them."""

    def __init__(self) -> None:
        self._listeners: dict[str, list[Callable[[Any], None]]] = {}
        self._looks: deque[Callable[[], None]] = deque()

    def add(
        self,
        node: Node,
        topic: str,
        profile: QoSProfile,
        decode: Callable[[bytes], Decoded],
        listener: Callable[[Decoded], None],
    ) -> None:
        """For one of the fleet's own topics, which all carry bytes."""
        if share := self._add_listener(
            topic, lambda raw: decode(cdr.read_byte_array(raw)), listener
        ):
            node.create_subscription(UInt8MultiArray, topic, share, profile, raw=True)

    def add_for_other_programs(
        self,
        node: FleetNode,
        message_type: type,
        topic: str,
        profile: QoSProfile,
        decode: Callable[[Any], Decoded],
        listener: Callable[[Decoded], None],
        *,
        own_topic: str,
        is_absent: Callable[[], bool],
    ) -> None:
        """Subscribe only while a program other than the fleet's own nodes publishes `topic`.

        Each of the fleet's nodes that advertises `topic` has advertised `own_topic` first, so any
        other publisher is one too many. A discovery server hides the publishers from a node that
        has not subscribed, so with one it listens while the fleet's own node `is_absent`.
        """
        if not (share := self._add_listener(topic, decode, listener)):
            return
        plain, own = map(node.resolve_topic_name, (topic, own_topic))
        is_hidden = uses_discovery_server()

        def receive(message: Any) -> None:
            if not is_hidden or is_absent():
                share(message)

        def look() -> None:
            count = node.count_publishers
            subscription.set_needed(is_absent() if is_hidden else count(plain) > count(own))

        subscription = OnDemand(node, message_type, topic, receive, profile)
        if not self._looks:
            node.every(_LOOK_EVERY, self._look, wall=True)
        self._looks.append(look)

    def _add_listener(
        self, topic: str, decode: Callable[[Any], Decoded], listener: Callable[[Decoded], None]
    ) -> Callable[[Any], None] | None:
        """For a topic's first listener, return the callback that serves them all."""
        listeners = self._listeners.setdefault(topic, [])
        listeners.append(listener)

        def share(message: Any) -> None:
            decoded = decode(message)
            for each in listeners:
                each(decoded)

        return share if len(listeners) == 1 else None

    def _look(self) -> None:
        for _ in range(min(len(self._looks), _TOPICS_PER_LOOK)):
            self._looks[0]()
            self._looks.rotate(-1)


def subscribe_to_any_publisher(
    node: Node, message_type: type, topic: str, callback: Callable[[Any], None]
) -> None:
    """Hear latched, volatile and best-effort publishers, each as well as it allows.

    No one profile does that, so a message may arrive up to three times.
    """
    for profile in (qos.LATCHED, qos.RELIABLE, qos.best_effort()):
        # Mismatches are expected here, and not worth a warning.
        node.create_subscription(
            message_type, topic, callback, profile, event_callbacks=qos.no_subscription_events()
        )


def subscribe_to_one_of(
    node: Node,
    message_type: type,
    names: Sequence[str],
    callback: Callable[[Any], None],
    profile: QoSProfile,
    *,
    raw: bool = False,
) -> None:
    """Keep to the last of these topics that has a publisher when a message first comes."""
    chosen: str | None = None

    def receive(name: str, message: Any) -> None:
        nonlocal chosen
        chosen = chosen or next(
            each
            for each in reversed(names)
            if each == name or node.count_publishers(node.resolve_topic_name(each))
        )
        if name == chosen:
            callback(message)

    for name in names:
        listener = partial(receive, name) if len(names) > 1 else callback
        node.create_subscription(message_type, name, listener, profile, raw=raw)


def subscribe_to_odometry(
    node: Node, names: Sequence[str], callback: Callable[[Odometry], None]
) -> None:
    """The callback must not keep the message, and can rely on only its header and its pose."""
    message = Odometry()
    stamp, at, q = message.header.stamp, message.pose.pose.position, message.pose.pose.orientation

    def receive(raw: bytes) -> None:
        if (read := cdr.read_odometry(raw)) is not None:
            (stamp.sec, stamp.nanosec), message.header.frame_id, pose = read
            at.x, at.y, at.z, q.x, q.y, q.z, q.w = pose
            callback(message)
            return
        try:
            whole = deserialize_message(raw, Odometry)
        except (RuntimeError, UnicodeDecodeError):
            return
        callback(whole)

    subscribe_to_one_of(node, Odometry, names, receive, qos.best_effort(), raw=True)


class EitherType:
    """A subscription that changes to its publisher's type: a process can hold only one a topic."""

    LOOK_EVERY = 0.5  # s

    def __init__(
        self, node: Node, topic: str, callbacks: Mapping[type, Callable[[Any], None]]
    ) -> None:
        self._node = node
        self._topic = node.resolve_topic_name(topic)
        self._callbacks = callbacks
        self._type = next(iter(callbacks))
        self._profile = qos.best_effort()
        self._subscription: Any = self._subscribe()

    def match_publisher(self) -> None:
        """Call this every `LOOK_EVERY` seconds."""
        if self._subscription is None:
            # It fails for as long as the executor still holds the old subscription.
            with suppress(RuntimeError):
                self._subscription = self._subscribe()
            return
        found = self._node.get_publishers_info_by_topic(self._topic)
        profiles = {info.topic_type.rpartition("/")[2]: info.qos_profile for info in found}
        wanted = [kind for kind in self._callbacks if kind.__name__ in profiles]
        if wanted and self._type not in wanted:
            self._node.destroy_subscription(self._subscription)
            self._subscription, self._type = None, wanted[0]
            latched = profiles[self._type.__name__].durability == DurabilityPolicy.TRANSIENT_LOCAL
            self._profile = qos.LATCHED if latched else qos.best_effort()

    def _subscribe(self) -> Any:
        # An event handler would keep the old subscription alive.
        return self._node.create_subscription(
            self._type,
            self._topic,
            self._callbacks[self._type],
            self._profile,
            event_callbacks=qos.no_subscription_events(),
        )
