"""An executor that looks for messages at intervals, and does not wake for each."""

import time
from typing import Protocol

from rclpy.executors import SingleThreadedExecutor
from rclpy.subscription import Subscription

_SERVE_EVERY = 0.25  # s
# A flood of messages must not hold up the poll.
_MOST_PASSES = 10


class Polled(Protocol):
    subscriptions: list[Subscription]
    poll_period: float
    """Seconds of wall time until the next poll."""

    def on_poll(self, began: float) -> None:
        """Every message that had come by `began`, on the steady clock, has been delivered."""


class PollingExecutor:
    """rclpy's own builds a wait set for each message, which for `/clock` is most of a node's cost.

    Here that is done only now and then, for timers and the parameter services.
    """

    def __init__(self) -> None:
        self._services = SingleThreadedExecutor()
        self._nodes: list[Polled] = []
        self._due = self._services_due = time.monotonic()

    def add_node(self, node: Polled) -> None:
        self._nodes.append(node)
        self._services.add_node(node)

    def spin_once(self, timeout_sec: float) -> None:
        time.sleep(min(max(self._due - time.monotonic(), 0.0), timeout_sec))
        if (began := time.monotonic()) < self._due:
            return
        self._due = max(self._due + min(node.poll_period for node in self._nodes), began)
        for node in self._nodes:
            for _ in range(_MOST_PASSES):
                if not sum(map(_deliver_one, node.subscriptions)):
                    break
            node.on_poll(began)
        if began >= self._services_due:
            self._services_due = began + _SERVE_EVERY
            self._services.spin_once(timeout_sec=0.0)

    def shutdown(self) -> None:
        self._services.shutdown()


def _deliver_one(subscription: Subscription) -> bool:
    with subscription.handle:
        taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
    if taken is not None:
        subscription.callback(taken[0])
    return taken is not None
