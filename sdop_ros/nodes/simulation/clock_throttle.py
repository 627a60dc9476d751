"""Passes on Gazebo's clock at 100 Hz.

Gazebo sends it with each physics step, which in most worlds is 1000 times a second. Every Python
node would pay for each one.
"""

from rosgraph_msgs.msg import Clock

from sdop_ros.nodes.interface import qos, topics
from sdop_ros.nodes.process import FleetNode, run

_TICK = 10_000_000  # ns


class ClockThrottle(FleetNode):
    def __init__(self) -> None:
        super().__init__("sdop_clock_throttle")
        self._tick: tuple[int, int] | None = None
        self._publisher = self.create_publisher(Clock, topics.CLOCK, qos.NEWEST)
        self.create_subscription(Clock, topics.GAZEBO_CLOCK, self._on_clock, qos.best_effort(1))

    def _on_clock(self, message: Clock) -> None:
        if (tick := (message.clock.sec, message.clock.nanosec // _TICK)) != self._tick:
            self._tick = tick
            self._publisher.publish(message)


if __name__ == "__main__":
    raise SystemExit(run(lambda: [ClockThrottle()]))
