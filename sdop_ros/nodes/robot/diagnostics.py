"""Saying what a robot is doing, and why it stands still, in the log and in `/diagnostics`."""

import math

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from sdop_ros.diagnosis import Diagnosis
from sdop_ros.nodes.interface import qos, topics
from sdop_ros.nodes.interface.diagnostic_words import SEPARATOR

_PERIOD = 0.5  # s
# Warnings that pass this soon, such as an object not yet seen, are kept out of the log.
_WARM_UP = 2.0  # s
# Reasons for standing still that are part of an ordinary run.
_ROUTINE = ("waiting", "paused", "shut down")


class Diagnostics:
    def __init__(self, node: Node, robot: str) -> None:
        self._node = node
        self._robot = robot
        self._publisher = node.create_publisher(DiagnosticArray, topics.DIAGNOSTICS, qos.RELIABLE)
        self._published_at, self._began_at = -math.inf, math.inf
        self._hold: str | None = None
        self._warnings: tuple[str, ...] = ()

    def is_due(self, now: float, hold: str | None) -> bool:
        """Whether it is time again, or the robot has just stopped or resumed."""
        return hold != self._hold or now - self._published_at >= _PERIOD

    def publish(self, now: float, hold: str | None, activity: str, diagnosis: Diagnosis) -> None:
        self._published_at, self._began_at = now, min(self._began_at, now)
        warnings = tuple(
            warning for warning in dict.fromkeys(diagnosis.warnings) if warning != hold
        )
        self._log_changes(hold, warnings if now - self._began_at >= _WARM_UP else ())
        if not self._publisher.get_subscription_count():
            return
        if hold is not None and not hold.startswith(_ROUTINE):
            level = DiagnosticStatus.ERROR
        else:
            level = DiagnosticStatus.WARN if hold or warnings else DiagnosticStatus.OK
        status = DiagnosticStatus(
            level=level,
            name=f"{self._node.get_name()}: {self._robot}",
            hardware_id=self._robot,
            message=SEPARATOR.join([f"stopped: {hold}" if hold else activity, *warnings]),
            values=[KeyValue(key=key, value=value) for key, value in diagnosis.values.items()],
        )
        message = DiagnosticArray(status=[status])
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(message)

    def publish_last(self, hold: str) -> None:
        self.publish(self._published_at, hold, "", Diagnosis())
        self._publisher.wait_for_all_acked(qos.LAST_WORD_PATIENCE)

    def _log_changes(self, hold: str | None, warnings: tuple[str, ...]) -> None:
        log = self._node.get_logger()
        if hold != self._hold:
            if hold is None or hold.startswith(_ROUTINE):
                log.info(f"stopped: {hold}" if hold else "free to move")
            else:
                log.warning(f"stopped: {hold}")
        for warning in warnings:
            if warning not in self._warnings:
                log.warning(warning)
        self._hold, self._warnings = hold, warnings
