"""An agent's topics, whatever sets its pace."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from geometry_msgs.msg import PointStamped, PolygonStamped, PoseStamped
from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.parameter import Parameter
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Bool, String

from sdop_ros.agent import Agent, Broadcast
from sdop_ros.diagnosis import Diagnosis
from sdop_ros.errors import InputError
from sdop_ros.geometry import Pose
from sdop_ros.motion import Command
from sdop_ros.nodes.clocks import TWO_CLOCKS
from sdop_ros.nodes.interface import conversions, qos, topics
from sdop_ros.nodes.interface.diagnostic_words import COMMAND_TOPIC, OTHER_SCENARIO
from sdop_ros.nodes.interface.fleet_view import FleetView
from sdop_ros.nodes.interface.json_messages import GraphMessage, Report
from sdop_ros.nodes.interface.subscriptions import (
    SharedSubscriptions,
    subscribe_to_any_publisher,
    subscribe_to_one_of,
)
from sdop_ros.nodes.robot.diagnostics import Diagnostics
from sdop_ros.nodes.robot.peer_topics import PeerTopic
from sdop_ros.nodes.robot.pose_sources import open_pose_source
from sdop_ros.nodes.robot.robot_node import RobotNode
from sdop_ros.radio import Radio
from sdop_ros.scenario import AgentConfig

AgentFactory: TypeAlias = Callable[[AgentConfig], Agent]

NODE_NAME = "sdop_agent"
_MAX_SPEED = "max_speed"


class AgentNode(RobotNode, ABC):
    """`now` is always on the robot's own clock, and `stamp` on its ROS clock."""

    def __init__(
        self, robot: str, shared: SharedSubscriptions, make_agent: AgentFactory, **options: Any
    ) -> None:
        super().__init__(NODE_NAME, robot, **options)
        config = self.config
        self.agent = make_agent(config)
        self.fleet = FleetView()
        self.dropped = 0
        self._radio = Radio(self.agent)
        self._diagnostics = Diagnostics(self, robot)

        topic = topics.ESTIMATE if config.protocol.type == "projection" else topics.RECORDS
        senders, bodies = self.scenario.graph.senders(robot), self._radio.other_bodies
        self.messages = PeerTopic(self, config, topic, senders, shared, self.on_news)
        self.beacons = PeerTopic(self, config, topics.BEACON, bodies, shared, self.on_news)
        self._estimates = None
        if topic != topics.ESTIMATE:
            self._estimates = self._advertise(PoseStamped, topics.ESTIMATE)
        self._projections = self._advertise(PointStamped, topics.PROJECTION)
        self._boundaries = self._advertise(PolygonStamped, topics.BOUNDARY)
        self._reports = self._advertise(String, topics.REPORTS)

        self.pose_source = open_pose_source(self, config, self.on_pose)
        scan_topics = config.ros.names_of(config.ros.scan_topic)
        subscribe_to_one_of(self, LaserScan, scan_topics, self.on_scan, qos.best_effort(2))
        shared.add(self, String, topics.GRAPH, qos.LATCHED, _read_graph, self._on_graph)
        subscribe_to_any_publisher(self, Bool, topics.ESTOP, self._on_estop)
        self._declare_max_speed()

    @abstractmethod
    def on_pose(self, stamp: float, pose: Pose) -> None: ...

    @abstractmethod
    def on_scan(self, message: LaserScan) -> None: ...

    @abstractmethod
    def on_graph(self, message: GraphMessage) -> None: ...

    def on_news(self) -> None:
        """Another agent's message or beacon has come."""

    def fault(self, now: float) -> str | None:
        """Why the robot's own sensors forbid it to move, if they do."""
        return self.pose_source.problem or self.agent.fault(now)

    def diagnose_inputs(self) -> Diagnosis:
        clocks = Diagnosis((TWO_CLOCKS,) if self.has_two_clocks() else ())
        return clocks + self.pose_source.diagnose()

    def broadcast(self, broadcast: Broadcast, stamp: float) -> None:
        header = conversions.to_header(stamp, self.config.frame)
        if broadcast.message is not None:
            self.messages.send(broadcast.message, header)
        if broadcast.beacon is not None:
            self.beacons.send(broadcast.beacon, header)

    def decide(self, now: float, *, sent_at: float | None = None) -> Command:
        """Run one period on the mail that has come, or on just that which was `sent_at` a stamp."""
        frames = (self.config.frame, self.pose_source.frame, "")
        messages = self.messages.collect(frames, self.agent.accepts, sent_at)
        self._radio.pass_beacons(now, self.beacons.collect(frames, lambda _: True, sent_at))
        t = self.fleet.state(now).t
        if (hold := self.fleet.hold(now)) is not None:
            self.agent.look(t)
            return self.agent.halt(hold)
        return self._radio.step(now, t, self.fleet.links.get(self.config.name, ()), messages)

    def show_steering(self, stamp: float) -> None:
        if (status := self.agent.status()) is not None:
            header = conversions.to_header(stamp, self.config.frame)
            point = conversions.to_point(status.projection)
            self._projections.publish(PointStamped(header=header, point=point))
            if self._estimates is not None:
                self._estimates.publish(conversions.to_pose_stamped(status.estimate, header))

    def report(self, now: float, stamp: float) -> None:
        report = Report(
            robot=self.config.name,
            scenario=self.scenario.digest,
            stamp=stamp,
            fleet=self.fleet.state(now),
            fault=self.fault(now) or self.output.problem,
            status=self.agent.status(),
        )
        self._reports.publish(String(data=report.to_json()))

    def diagnose(self, now: float, stamp: float) -> None:
        hold = self.agent.hold
        if not self._diagnostics.is_due(now, hold):
            return
        status, graph, fault = self.agent.status(), self.fleet.message, self.fault(now)
        parts = (self, self.agent, self.messages, self.beacons, self.pose_source)
        warnings = (
            fault if fault and not fault.startswith("waiting") else None,
            OTHER_SCENARIO if graph and graph.scenario != self.scenario.digest else None,
        )
        values = {
            "t": f"{self.fleet.state(now).t:.2f}",
            "open links": " ".join(self.fleet.links.get(self.config.name, ())),
            "dropped messages": str(sum(part.dropped for part in parts)),
            COMMAND_TOPIC: self.output.topic,
        }
        diagnosis = Diagnosis(tuple(filter(None, warnings)), values) + self.agent.diagnose()
        diagnosis += self.diagnose_inputs()
        self._diagnostics.publish(now, hold, self.agent.activity(), diagnosis)
        if status is not None and (outline := self.agent.sensor.outline()) is not None:
            header = conversions.to_header(stamp, self.config.frame)
            self._boundaries.publish(conversions.to_polygon(outline, header))

    def close(self, reason: str) -> None:
        self.output.send_last_zero()
        self._diagnostics.publish_last(f"shut down by {reason}")

    def _advertise(self, message_type: type, topic: str) -> Any:
        return self.create_publisher(message_type, self.own_topic(topic), qos.RELIABLE)

    def _on_graph(self, message: GraphMessage | None) -> None:
        if message is None:
            self.dropped += 1
        else:
            self.on_graph(message)

    def _on_estop(self, message: Bool) -> None:
        self.fleet.hear_estop(message.data)

    def _declare_max_speed(self) -> None:
        text = "Lowers the top speed, in metres per second. It can be set while the robot runs."
        descriptor = ParameterDescriptor(description=text, dynamic_typing=True)
        first = self.declare_parameter(_MAX_SPEED, float(self.config.base.max_speed), descriptor)
        if first.value != self.config.base.max_speed:
            result = self._on_parameters([first])
            if not result.successful:
                raise InputError(f"the parameter {result.reason}")
        self.add_on_set_parameters_callback(self._on_parameters)

    def _on_parameters(self, parameters: Sequence[Parameter]) -> SetParametersResult:
        base = self.config.base
        # At any less the base would not move, and the robot would stop for that.
        least = max(base.min_speed, base.command_step)
        for speed in (each.value for each in parameters if each.name == _MAX_SPEED):
            if type(speed) not in (int, float) or not speed > least:
                reason = f"{_MAX_SPEED} must be a number above {least:g}, not {speed!r}"
                return SetParametersResult(successful=False, reason=reason)
            self.agent.limit_speed(float(speed))
        return SetParametersResult(successful=True)


def _read_graph(message: String) -> GraphMessage | None:
    return GraphMessage.from_json(message.data)
