"""The life of a node's process: parameters, spinning, and a tidy end."""

import math
import os
import sys
import time
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, TypeVar

import rclpy
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from sdop_ros.errors import BAD_INPUT, InputError
from sdop_ros.interrupt import Interrupt
from sdop_ros.nodes import STARTED_BY
from sdop_ros.nodes.interface import topics
from sdop_ros.scenario import Scenario, load_scenario

Value = TypeVar("Value", str, bool, float)

_SIGNAL_LATENCY = 0.05  # s
_CLOCK_PATIENCE = 20.0  # s

# The agents that share a process share one reading of the file.
_load_once = cache(load_scenario)


class FleetNode(Node):
    """A node that knows its scenario, and is told when its process is about to end."""

    def __init__(self, name: str, **options: Any) -> None:
        super().__init__(name, **options)
        self.exit_status: int | None = None
        """Setting this ends the process."""
        self.ends_with_parent = self.setting("end_with_parent", False, "End when orphaned.")
        path = self.setting("scenario", "", "A scenario file, or the name of a bundled one.")
        if not path:
            raise InputError("no scenario was given. Add: --ros-args -p scenario:=fleet.yaml")
        self.scenario: Scenario = _load_once(path)
        topics.require_ros_dimension(self.scenario)

    def setting(self, name: str, default: Value, description: str) -> Value:
        """Declare a read-only parameter. A number may be given as `2` or `2.0`."""
        descriptor = ParameterDescriptor(
            description=description, read_only=True, dynamic_typing=True
        )
        value = self.declare_parameter(name, default, descriptor).value
        if type(value) is int and isinstance(default, float):
            value = float(value)
        if not isinstance(value, type(default)):
            wanted = {str: "text (put it in quotes)", bool: "true or false", float: "a number"}
            raise InputError(f"the parameter {name} must be {wanted[type(default)]}, not {value!r}")
        return value

    def lockstep_setting(self) -> bool:
        return self.setting("lockstep", False, "Keep in step with the built-in simulator.")

    def every(self, period: float, callback: Callable[[], None], *, wall: bool = False) -> None:
        """A timer on simulated time, or else on steady time: system time can be stepped back."""
        simulated = self.get_clock().ros_time_is_active and not wall
        clock = self.get_clock() if simulated else Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(period, callback, clock=clock)

    def has_two_clocks(self) -> bool:
        # Counting, unlike subscribing, follows no remapping by itself.
        publishers = self.count_publishers(self.resolve_topic_name(topics.CLOCK))
        return bool(self.get_clock().ros_time_is_active and publishers > 1)

    def close(self, reason: str) -> None:
        """Last words, while the network is still up."""


def make_executor() -> Any:
    """The events executor where there is one: its cost does not grow with the subscriptions."""
    try:
        from rclpy.experimental import EventsExecutor
    except ImportError:
        return SingleThreadedExecutor()
    return EventsExecutor()


def run(
    make_nodes: Callable[[], Sequence[FleetNode]], executor_type: Callable[[], Any] = make_executor
) -> int:
    """Spin nodes until a signal or one of them ends the process, and return its exit status."""
    with Interrupt() as interrupt:
        # rclpy's own handlers would shut the network down before a last zero could be sent.
        rclpy.init(args=sys.argv, signal_handler_options=SignalHandlerOptions.NO)
        try:
            return _spin(make_nodes(), executor_type(), interrupt)
        except InputError as error:
            print(f"{sys.argv[0].rpartition('/')[2]}: {error}", file=sys.stderr)
            return BAD_INPUT
        finally:
            rclpy.shutdown()


def _spin(nodes: Sequence[FleetNode], executor: Any, interrupt: Interrupt) -> int:
    for node in nodes:
        executor.add_node(node)
    reason, clock_due = "an exception", time.monotonic() + _CLOCK_PATIENCE
    try:
        while (ending := _why_end(nodes[0], interrupt)) is None:
            executor.spin_once(timeout_sec=_SIGNAL_LATENCY)
            if time.monotonic() > clock_due:
                clock_due = math.inf
                if nodes[0].get_clock().now().nanoseconds == 0:
                    nodes[0].get_logger().warning("use_sim_time is set, but no /clock has come")
        reason = ending
    finally:
        for node in nodes:
            node.close(reason)
        executor.shutdown()
        for node in nodes:
            node.destroy_node()
    return nodes[0].exit_status or 0


def _why_end(node: FleetNode, interrupt: Interrupt) -> str | None:
    if interrupt.received:
        return interrupt.received.name
    # `ros2 launch` passes SIGTERM on to nobody, and nothing can pass on SIGKILL.
    if node.ends_with_parent and os.getppid() != STARTED_BY:
        return "the end of the process that started it"
    return None if node.exit_status is None else "the end of the run"
