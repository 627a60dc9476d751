"""Saying what a robot is doing, and why it stands still, in the log and in `/diagnostics`."""

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from sdop_ros.diagnosis import Diagnosis
from sdop_ros.nodes import qos, topics

# Reasons for standing still that are part of an ordinary run.
_ROUTINE = ("waiting", "paused", "shut down")


class Diagnostics:
    def __init__(self, node: Node, robot: str) -> None:
        self._node = node
        self._robot = robot
        self._publisher = node.create_publisher(DiagnosticArray, topics.DIAGNOSTICS, qos.RELIABLE)
        self.hold: str | None = None
        """As last published."""
        self._warnings: tuple[str, ...] = ()

    def publish(self, hold: str | None, activity: str, diagnosis: Diagnosis) -> None:
        self._log_changes(hold, diagnosis.warnings)
        if hold is not None and not hold.startswith(_ROUTINE):
            level = DiagnosticStatus.ERROR
        else:
            level = DiagnosticStatus.WARN if hold or diagnosis.warnings else DiagnosticStatus.OK
        status = DiagnosticStatus(
            level=level,
            name=f"{self._node.get_name()}: {self._robot}",
            hardware_id=self._robot,
            message="; ".join([f"stopped: {hold}" if hold else activity, *diagnosis.warnings]),
            values=[KeyValue(key=key, value=value) for key, value in diagnosis.values.items()],
        )
        message = DiagnosticArray(status=[status])
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(message)

    def _log_changes(self, hold: str | None, warnings: tuple[str, ...]) -> None:
        log = self._node.get_logger()
        if hold != self.hold:
            if hold is None or hold.startswith(_ROUTINE):
                log.info(f"stopped: {hold}" if hold else "free to move")
            else:
                log.warning(f"stopped: {hold}")
        for warning in warnings:
            if warning not in self._warnings:
                log.warning(warning)
        self.hold, self._warnings = hold, warnings
