"""The agent in step with the built-in simulator, so that the machine's speed changes nothing.

For each tick it waits for its pose, scan and links, speaks, waits for the others, and commands.
The simulator repeats a tick that goes unanswered, and the agent then repeats all that it said.
"""

from typing import Any

import numpy as np
from sensor_msgs.msg import LaserScan

from sdop_ros.agent import Broadcast
from sdop_ros.geometry import Pose
from sdop_ros.motion import Command
from sdop_ros.nodes.interface import conversions
from sdop_ros.nodes.interface.json_messages import GraphMessage
from sdop_ros.nodes.robot.agent_node import AgentNode
from sdop_ros.nodes.robot.peers.outbox import SharedOutbox
from sdop_ros.sim import Ticks


class LockstepAgent(AgentNode):
    lockstep = True

    def __init__(self, *arguments: Any, **options: Any) -> None:
        # The command's stamp tells the simulator which tick it answers.
        super().__init__(*arguments, stamped=True, **options)
        self._ticks = Ticks(self.config.protocol.rate)
        scanner = self.scenario.robot(self.config.name).scanner
        self._ticks_per_scan = scanner and self._ticks.between(scanner.rate)
        self._outbox = SharedOutbox(self, self.config)
        self._silence = np.full((1, self.config.dimension), np.nan)
        self._command = Command.zero(self.config.dimension)
        self._scan: LaserScan | None = None
        self._tick, self._stamp = -1, 0.0
        self._spoken: Broadcast | None = Broadcast()
        self._answered = True

    def on_pose(self, stamp: float, pose: Pose) -> None:
        tick = self._ticks.at(stamp)
        if tick > self._tick:
            self._tick, self._stamp, self._spoken, self._answered = tick, stamp, None, False
            # Without the source's accuracy, as in `sdop simulate`, whose run this must repeat.
            self.agent.see_pose(self._ticks.time(tick), pose)
        elif tick == self._tick and self._spoken is not None:
            if tick % self._ticks.per_command == 0:
                self._outbox.repeat()
                self._send_plain(self._spoken)
            if self._answered:
                self._answer()
        self.on_news()

    def on_scan(self, message: LaserScan) -> None:
        self._scan = message
        self.on_news()

    def on_graph(self, message: GraphMessage) -> None:
        self.fleet.hear(self._ticks.time(self._ticks.at(message.stamp)), message)
        self.on_news()

    def on_news(self) -> None:
        if self._answered:
            return
        now = self._ticks.time(self._tick)
        is_period = self._tick % self._ticks.per_command == 0
        if self._spoken is None:
            # The links say who is in range of its beacon.
            if not self._has_graph() or not self._take_scan(now):
                return
            self._spoken = self._speak(now) if is_period else Broadcast()
            self._send_plain(self._spoken)
        if not is_period or self.mailbox.has_heard_everyone(self._stamp):
            if is_period:
                self._command = self.decide(now, sent_at=self._stamp)
            self._answered = True
            self._answer()
            self.show_steering(self._stamp)
            self.diagnose(now, self._stamp)

    def _take_scan(self, now: float) -> bool:
        """Return False while a scan is due and has not come."""
        if not self._ticks_per_scan or self._tick % self._ticks_per_scan:
            return True
        if self._scan is None or conversions.seconds(self._scan.header.stamp) != self._stamp:
            return False
        self.agent.see_scan(now, conversions.from_laser_scan(self._scan, now))
        return True

    def _speak(self, now: float) -> Broadcast:
        """Send the packet, and return the same for the plain topics.

        Their listeners wait for a word too, so having nothing to say is one that they drop.
        """
        message, beacon = self.agent.announce(now)
        beacons = self.address(now, beacon)
        self._outbox.send(message, self.scenario.names, beacons, lockstep_stamp=self._stamp)
        whole = self.whole(message)
        return Broadcast(
            self._silence if whole is None else whole,
            self._silence if beacon is None and self.radio.other_bodies else beacon,
        )

    def _send_plain(self, spoken: Broadcast) -> None:
        self.plain_messages.send(spoken.message, self._stamp)
        self.plain_beacons.send(spoken.beacon, self._stamp)

    def _has_graph(self) -> bool:
        graph = self.fleet.message
        return graph is not None and self._tick < self._ticks.at(graph.until)

    def _answer(self) -> None:
        self.output.send(self._command, conversions.to_stamp(self._stamp))
        if self._tick % self._ticks.per_record == 0:
            self.report(self._ticks.time(self._tick), self._stamp, to_manager=False)
