"""Where tf says that a robot's scanner is."""

from functools import partial
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.time import Time

from sdop_ros.laser import Mount
from sdop_ros.nodes.interface.conversions import to_mount
from sdop_ros.nodes.interface.topics import TF_STATIC
from sdop_ros.nodes.robot.frames import own_frames
from sdop_ros.scenario import AgentConfig

_EVERY_PUBLISHERS_LAST = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class ScannerMount:
    """Only static transforms are read. `/tf` would cost more than the agent's own work."""

    def __init__(self, node: Node, config: AgentConfig) -> None:
        self._config = config
        self._buffers: list[Any] = []
        self._found: dict[str, Mount | None] = {}
        try:
            import tf2_ros
            from tf2_msgs.msg import TFMessage  # type: ignore[import-not-found,unused-ignore]
        except ImportError:
            return
        # The robot's own namespace comes first: the shared topic may describe another robot.
        for topic in dict.fromkeys(map(node.resolve_topic_name, (TF_STATIC[1:], TF_STATIC))):
            self._buffers.append(tf2_ros.Buffer())
            store = partial(self._store, self._buffers[-1])
            node.create_subscription(TFMessage, topic, store, _EVERY_PUBLISHERS_LAST)

    def of(self, scan_frame: str) -> Mount | None:
        if scan_frame not in self._found:
            self._found = {scan_frame: self._look_up(scan_frame) if scan_frame else None}
        return self._found[scan_frame]

    def _store(self, buffer: Any, message: Any) -> None:
        for transform in message.transforms:
            buffer.set_transform_static(transform, TF_STATIC)
        self._found.clear()

    def _look_up(self, scan_frame: str) -> Mount | None:
        name = self._config.name
        for buffer in self._buffers:
            for base in own_frames(name, self._config.ros.base_frame):
                for scanner in own_frames(name, scan_frame):
                    if scanner != base and buffer.can_transform(base, scanner, Time()):
                        return to_mount(buffer.lookup_transform(base, scanner, Time()).transform)
        return None
