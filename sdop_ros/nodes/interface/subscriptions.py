"""Subscribing once per process, and to a publisher whose kind, name or type is not known."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from sdop_ros.nodes.interface import qos

Decoded = TypeVar("Decoded")


class SharedSubscriptions:
    """The agents of one process receive and decode each message once between them."""

    def __init__(self) -> None:
        self._listeners: dict[str, list[Callable[[Any], None]]] = {}

    def add(
        self,
        node: Node,
        message_type: type,
        topic: str,
        profile: QoSProfile,
        decode: Callable[[Any], Decoded],
        listener: Callable[[Decoded], None],
    ) -> None:
        listeners = self._listeners.setdefault(topic, [])
        listeners.append(listener)

        def share(message: Any) -> None:
            decoded = decode(message)
            for each in listeners:
                each(decoded)

        if len(listeners) == 1:
            node.create_subscription(message_type, topic, share, profile)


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
        node.create_subscription(message_type, name, listener, profile)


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
