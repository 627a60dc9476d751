"""`/sdop/start_readings`: what each robot's odometry read at its `start`.

The graph manager and the agents each keep the whole table and repeat it, so that it outlasts the
restart of any of them. A robot drives only once the graph manager has repeated its entry. So a
manager that began the run, and has no entry for a robot, knows that the robot has not driven. No
other table proves anything by what it lacks.
"""

import json
import math
from typing import Any, NamedTuple

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String

from sdop_ros.geometry import Pose, norm, vector
from sdop_ros.nodes.interface import qos, topics
from sdop_ros.scenario import Scenario

_FORMAT = 1


class Entry(NamedTuple):
    run: str
    robot: str
    reading: Pose
    has_left: bool = False
    """Whether the robot has driven away from its start."""
    version: int = 0


def is_needed(scenario: Scenario) -> bool:
    return any(robot.config.ros.pose_source == "odom_from_start" for robot in scenario.robots)


class StartReadings:
    def __init__(self, node: Node, scenario: Scenario, *, is_manager: bool = False) -> None:
        self.manager_began: str | None = None
        """The run that the graph manager itself began, or "". None until its table has come."""
        self._is_manager = is_manager
        self._at_manager: dict[tuple[str, str], Entry] = {}
        self._scenario = scenario
        self._entries: dict[tuple[str, str], Entry] = {}
        self._has_news = True
        self._publisher = node.create_publisher(String, topics.START_READINGS, qos.LATCHED)
        depth = len(scenario.robots) + 1
        one_from_each = QoSProfile(depth=depth, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        node.create_subscription(String, topics.START_READINGS, self._on_table, one_from_each)

    def get(self, run: str, robot: str) -> Entry | None:
        return self._entries.get((run, robot))

    def at_manager(self, run: str, robot: str) -> Entry | None:
        """A robot's entry in the graph manager's latest table."""
        return self._at_manager.get((run, robot))

    def note_beginning(self, run: str) -> None:
        """Only the graph manager does this, and not for a run that it takes over."""
        self.manager_began, self._has_news = run, True
        self.share_news()

    def note(self, entry: Entry) -> Entry:
        """Replace a robot's entry. Only its own agent does this."""
        known = self.get(entry.run, entry.robot)
        entry = entry._replace(version=known.version + 1 if known else 0)
        self._keep(entry)
        self.share_news()
        return entry

    def share_news(self) -> None:
        if self._has_news:
            self._has_news = False
            rows = [
                {**e._asdict(), "reading": [*e.reading.position.tolist(), e.reading.yaw]}
                for e in self._entries.values()
            ]
            began = (self.manager_began or "") if self._is_manager else None
            table = {"format": _FORMAT, "manager_began": began, "entries": rows}
            self._publisher.publish(String(data=json.dumps(table)))

    def _keep(self, entry: Entry) -> None:
        known = self.get(entry.run, entry.robot)
        if known is None or entry.version > known.version:
            self._entries[entry.run, entry.robot] = entry
            self._has_news = True

    def _on_table(self, message: String) -> None:
        try:
            table = json.loads(message.data)
            if table["format"] != _FORMAT:
                return
            entries = [self._read(row) for row in table["entries"]]
            began = table["manager_began"]
        except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
            return
        if isinstance(began, str) and not self._is_manager:
            self.manager_began = began
            self._at_manager = {(entry.run, entry.robot): entry for entry in entries}
        for entry in entries:
            self._keep(entry)

    def _read(self, row: dict[str, Any]) -> Entry:
        *position, yaw = map(float, row["reading"])
        reading = Pose(vector(position), yaw)
        finite = math.isfinite(norm(reading.position) + yaw)
        if not finite or len(position) != self._scenario.dimension:
            raise ValueError("not a pose")
        return Entry(
            str(row["run"]), str(row["robot"]), reading, bool(row["has_left"]), int(row["version"])
        )
