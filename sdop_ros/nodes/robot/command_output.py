"""`cmd_vel`, in the type that the base listens for."""

import time

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Twist, TwistStamped
from rclpy.node import Node
from rclpy.publisher import Publisher

from sdop_ros.motion import Command
from sdop_ros.nodes.interface import qos, topics
from sdop_ros.nodes.interface.conversions import set_twist
from sdop_ros.scenario import AgentConfig

_LOOK_EVERY = 1.0  # s
_GUESS_AFTER = 3.0  # s
_LAST_ZEROS = 3
_ZEROS_BEFORE_YIELDING = 10


class CommandOutput:
    """A base ignores a command of the wrong type without a word, so this looks before it speaks."""

    def __init__(self, node: Node, config: AgentConfig, stamped: bool | None) -> None:
        self._node = node
        self._config = config
        self.topic = node.resolve_topic_name(config.ros.cmd_vel_topic)
        self._setting = stamped
        self._stamped = stamped
        self._publisher: Publisher | None = None
        self._message = TwistStamped()
        self._message.header.frame_id = config.ros.base_frame
        self._looked_at, self._guess_at = 0.0, time.monotonic() + _GUESS_AFTER
        self._idle_zeros = 0
        self.problem: str | None = None
        """Why no base would hear a command, if none would."""
        if stamped is not None:
            self._advertise(stamped)

    def match_base(self) -> None:
        """Call this often: it looks at the subscribers now and then, or at once if none fits."""
        if self.problem is None and time.monotonic() - self._looked_at < _LOOK_EVERY:
            return
        self._looked_at = time.monotonic()
        found = self._node.get_subscriptions_info_by_topic(self.topic)
        subscribers = [(info.node_name, info.topic_type) for info in found]
        matched = self._stamped if self.problem is None else None
        stamped, self.problem = topics.choose_command_type(subscribers, self._setting, matched)
        if stamped is None and self._stamped is None and self._looked_at > self._guess_at:
            # A discovery server tells a node only of topics on which it has an endpoint.
            stamped = False
        if stamped is not None and stamped != self._stamped:
            self._advertise(stamped)

    def send(self, command: Command, stamp: Time | None = None) -> None:
        self._idle_zeros = 0
        self._publish(command, stamp)

    def send_idle(self) -> None:
        """Send zero, but on a shared topic only until the base has surely heard it."""
        if not self._has_yielded:
            self._publish(Command.zero(self._config.dimension))
            self._idle_zeros += self.problem is None

    def reclaim(self) -> None:
        """Another node has been driving, so the next stop needs its zeros again."""
        self._idle_zeros = 0

    def send_last_zero(self) -> None:
        """More than once, because a best-effort base asks for nothing again."""
        if self._publisher is not None and not self._has_yielded:
            for _ in range(_LAST_ZEROS):
                self.send(Command.zero(self._config.dimension))
            self._publisher.wait_for_all_acked(qos.LAST_WORD_PATIENCE)

    @property
    def _has_yielded(self) -> bool:
        return self._config.ros.share_cmd_vel and self._idle_zeros >= _ZEROS_BEFORE_YIELDING

    def _publish(self, command: Command, stamp: Time | None = None) -> None:
        if self._publisher is None:
            return
        set_twist(self._message.twist, command)
        if self._stamped:
            self._message.header.stamp = stamp or self._node.get_clock().now().to_msg()
        self._publisher.publish(self._message if self._stamped else self._message.twist)

    def _advertise(self, stamped: bool) -> None:
        if self._publisher is not None:
            self._node.destroy_publisher(self._publisher)
        self._publisher = self._stamped = None
        # An event handler would keep the old publisher alive, and a topic has only one type.
        self._publisher = self._node.create_publisher(
            TwistStamped if stamped else Twist,
            self.topic,
            qos.NEWEST,
            event_callbacks=qos.no_publisher_events(),
        )
        self._stamped = stamped
