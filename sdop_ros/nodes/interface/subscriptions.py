"""Subscribing once per process, and to publishers of any kind."""

from collections.abc import Callable
from typing import Any, TypeVar

from rclpy.node import Node
from rclpy.qos import QoSProfile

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
