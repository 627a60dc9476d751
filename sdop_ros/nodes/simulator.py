"""`sdop_simulator`: the built-in world, and the fleet's `/clock`."""

import time

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Pose, PoseArray
from rosgraph_msgs.msg import Clock

from sdop_ros.errors import InputError
from sdop_ros.nodes.interface import conversions, qos, topics
from sdop_ros.nodes.process import FleetNode, run
from sdop_ros.nodes.robot.timed_agent import GUARD_RATE
from sdop_ros.nodes.simulation.simulated_robot import SimulatedRobot
from sdop_ros.sim import Ticks, World

_MONITOR = "the monitor"
_REPEAT_AFTER = 0.2  # s
_COMPLAIN_AFTER = 30.0  # s


class Simulator(FleetNode):
    """Runs free like a real world, or in lockstep moves on only when every agent has answered."""

    def __init__(self) -> None:
        super().__init__("sdop_simulator")
        self._speed = self.setting("speed", 1.0, "Times real time. In lockstep, 0 is no limit.")
        lockstep = self.lockstep_setting()
        if not (self._speed > 0.0 or (lockstep and self._speed == 0.0)):
            raise InputError("the parameter speed must be above 0, or 0 with lockstep:=true")
        rate = self.scenario.protocol.rate
        self._ticks = Ticks(rate) if lockstep else Ticks(rate, at_least=GUARD_RATE)
        self._world = World(self.scenario, self._ticks)
        on_answer = self._on_answer if lockstep else None
        self._robots = {
            robot.name: SimulatedRobot(self, robot, self._world.bodies[robot.name], on_answer)
            for robot in self.scenario.robots
        }
        self._truth = PoseArray(poses=[Pose() for _ in self._robots])
        self._truths = self.create_publisher(PoseArray, topics.TRUTH, qos.RELIABLE)
        self._clock_ticks = self.create_publisher(Clock, topics.CLOCK, qos.NEWEST)
        self._tick = 0
        self._awaited: set[str] = set()
        self._began_at = time.monotonic()
        self._begin_tick()

        if lockstep:
            self.create_subscription(Time, topics.SCORED, self._on_scored, qos.best_effort())
            self.every(_REPEAT_AFTER / 2.0, self._repeat_if_unanswered, wall=True)
        else:
            self.every(self._ticks.period / self._speed, self._advance, wall=True)

    def _advance(self) -> None:
        self._world.advance()
        self._tick += 1
        self._begin_tick()

    def _begin_tick(self) -> None:
        now = self._ticks.time(self._tick)
        scans = self._world.scans(self._tick)
        for name, robot in self._robots.items():
            robot.measure(now, scans.get(name))
        self._truth.header = conversions.to_header(now, self.scenario.frame)
        for target, body in zip(self._truth.poses, self._world.bodies.values(), strict=True):
            conversions.set_pose(target, body.pose)
        self._awaited = set(self._robots)
        if self._tick % self._ticks.per_record == 0:
            self._awaited.add(_MONITOR)
        self._publish()

    def _publish(self) -> None:
        """The clock goes last: it sets off the agents' timers, which should find a fresh pose."""
        for robot in self._robots.values():
            robot.publish()
        self._truths.publish(self._truth)
        self._clock_ticks.publish(Clock(clock=self._truth.header.stamp))

    def _on_scored(self, stamp: Time) -> None:
        if stamp == self._truth.header.stamp:
            self._on_answer(_MONITOR)

    def _on_answer(self, who: str) -> None:
        self._awaited.discard(who)
        if not self._awaited:
            due = self._began_at + (self._ticks.period / self._speed if self._speed else 0.0)
            if (early := due - time.monotonic()) > 0.0:
                time.sleep(early)
            self._began_at = due if early > 0.0 else time.monotonic()
            self._advance()

    def _repeat_if_unanswered(self) -> None:
        """Best-effort messages are lost while nodes find each other, and now and then later."""
        waited = time.monotonic() - self._began_at
        if waited > _REPEAT_AFTER:
            self._publish()
        if waited > _COMPLAIN_AFTER:
            awaited = ", ".join(sorted(self._awaited))
            self.get_logger().warning(
                f"waiting for {awaited}", throttle_duration_sec=_COMPLAIN_AFTER
            )


def main() -> int:
    return run(lambda: [Simulator()])
