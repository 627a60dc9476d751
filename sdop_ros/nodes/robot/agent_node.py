"""An agent's topics, whatever sets its pace."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from geometry_msgs.msg import PointStamped, PolygonStamped
from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.parameter import Parameter
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Bool

from sdop_ros.agent import Agent
from sdop_ros.diagnosis import Diagnosis
from sdop_ros.errors import InputError
from sdop_ros.geometry import Array, Pose
from sdop_ros.motion import Command
from sdop_ros.nodes.clocks import TWO_CLOCKS
from sdop_ros.nodes.interface import conversions, qos, topics
from sdop_ros.nodes.interface.diagnostic_words import COMMAND_TOPIC, OTHER_SCENARIO
from sdop_ros.nodes.interface.fleet_view import FleetView
from sdop_ros.nodes.interface.json_messages import GraphMessage, Report
from sdop_ros.nodes.interface.json_topics import ReportPublisher, subscribe_to_graph
from sdop_ros.nodes.interface.subscriptions import (
    SharedSubscriptions,
    subscribe_to_any_publisher,
    subscribe_to_one_of,
)
from sdop_ros.nodes.robot.diagnostics import Diagnostics
from sdop_ros.nodes.robot.peers import packets
from sdop_ros.nodes.robot.peers.mailbox import Mailbox
from sdop_ros.nodes.robot.peers.plain_topics import PlainTopic
from sdop_ros.nodes.robot.pose_sources import open_pose_source
from sdop_ros.nodes.robot.robot_node import RobotNode
from sdop_ros.radio import Radio
from sdop_ros.scenario import AgentConfig

AgentFactory: TypeAlias = Callable[[AgentConfig], Agent]

NODE_NAME = "sdop_agent"
_MAX_SPEED = "max_speed"
_PACKETS_KEPT = 5  # for each robot of the fleet


class AgentNode(RobotNode, ABC):
    """`now` is always on the robot's own clock, and `stamp` on its ROS clock."""

    lockstep = False

    def __init__(
        self, robot: str, shared: SharedSubscriptions, make_agent: AgentFactory, **options: Any
    ) -> None:
        super().__init__(NODE_NAME, robot, **options)
        config = self.config
        self.agent = make_agent(config)
        self.fleet = FleetView()
        self.dropped = 0
        self.radio = Radio(self.agent)
        self._diagnostics = Diagnostics(self, robot)

        self._reports = ReportPublisher(self, robot)
        self.mailbox = Mailbox(robot, self.scenario.graph.senders(robot), self.radio.other_bodies)
        backlog = qos.best_effort(_PACKETS_KEPT * len(self.scenario.robots))
        for topic in (self.own_topic(topics.INBOX), topics.PACKETS):
            shared.add(self, topic, backlog, packets.read, self._on_packet)

        topic = topics.ESTIMATE if config.protocol.type == "projection" else topics.RECORDS
        self.plain_messages = PlainTopic(self, config, topic)
        self.plain_messages.listen(shared, self.mailbox.messages, self.on_news)
        self.plain_beacons = PlainTopic(self, config, topics.BEACON)
        self.plain_beacons.listen(shared, self.mailbox.beacons, self.on_news)
        self._estimates = None
        if topic != topics.ESTIMATE:
            self._estimates = PlainTopic(self, config, topics.ESTIMATE)
        self._projections = self._advertise(PointStamped, topics.PROJECTION)
        self._boundaries = self._advertise(PolygonStamped, topics.BOUNDARY)

        self.pose_source = open_pose_source(self, config, self.on_pose)
        scan_topics = config.ros.names_of(config.ros.scan_topic)
        subscribe_to_one_of(self, LaserScan, scan_topics, self.on_scan, qos.best_effort(2))
        subscribe_to_graph(self, shared, self._on_graph, lockstep=self.lockstep)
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

    def address(self, now: float, beacon: Array | None) -> dict[str, Array]:
        """A cut closes a link to the protocol, but robots that are in range must still be seen."""
        if beacon is None:
            return {}
        name = self.config.name
        in_range = self.scenario.graph.in_range(self.fleet.links_without_cuts(name), name)
        return self.radio.address_beacon(now, beacon, in_range)

    def whole(self, message: Array | None) -> Array | None:
        """All that this period's message stands for."""
        whole = None if message is None else self.agent.whole_message()
        return message if whole is None else whole

    def decide(self, now: float, *, sent_at: float | None = None) -> Command:
        """Run one period on the mail that has come, or on just that which was `sent_at` a stamp."""
        frames = (self.config.frame, self.pose_source.frame, "")
        messages = self.mailbox.messages.collect(frames, self.agent.accepts, sent_at)
        beacons = self.mailbox.beacons.collect(frames, lambda _: True, sent_at)
        self.radio.pass_beacons(now, beacons)
        t = self.fleet.t(now)
        if (hold := self.fleet.hold(now)) is not None:
            self.agent.look(t)
            return self.agent.halt(hold)
        return self.radio.step(now, t, self.fleet.links.get(self.config.name, ()), messages)

    def show_steering(self, stamp: float) -> None:
        estimates, projections = self._estimates, self._projections
        wanted = projections.get_subscription_count() or (estimates and estimates.is_wanted)
        if wanted and (status := self.agent.status()) is not None:
            header = conversions.to_header(stamp, self.config.frame)
            point = conversions.to_point(status.projection)
            projections.publish(PointStamped(header=header, point=point))
            if estimates is not None:
                estimates.send(status.estimate[None], stamp)

    def report(self, now: float, stamp: float, *, to_manager: bool) -> None:
        report = Report(
            robot=self.config.name,
            scenario=self.scenario.digest,
            stamp=stamp,
            fleet=self.fleet.state(now),
            fault=self.fault(now) or self.output.problem,
            status=self.agent.status(),
        )
        self._reports.publish(report, to_manager=to_manager)

    def diagnose(self, now: float, stamp: float) -> None:
        hold = self.agent.hold
        if not self._diagnostics.is_due(now, hold):
            return
        graph, fault = self.fleet.message, self.fault(now)
        parts = (self, self.agent, self.mailbox, self.pose_source)
        warnings = (
            fault if fault and not fault.startswith("waiting") else None,
            OTHER_SCENARIO if graph and graph.scenario != self.scenario.digest else None,
        )
        values = {
            "t": f"{self.fleet.t(now):.2f}",
            "open links": " ".join(self.fleet.links.get(self.config.name, ())),
            "dropped messages": str(sum(part.dropped for part in parts)),
            COMMAND_TOPIC: self.output.topic,
        }
        diagnosis = Diagnosis(tuple(filter(None, warnings)), values) + self.agent.diagnose()
        diagnosis += self.diagnose_inputs()
        self._diagnostics.publish(now, hold, self.agent.activity(), diagnosis)
        wanted = self._boundaries.get_subscription_count() and self.agent.status() is not None
        if wanted and (outline := self.agent.sensor.outline()) is not None:
            header = conversions.to_header(stamp, self.config.frame)
            self._boundaries.publish(conversions.to_polygon(outline, header))

    def close(self, reason: str) -> None:
        self.output.send_last_zero()
        self._diagnostics.publish_last(f"shut down by {reason}")

    def _advertise(self, message_type: type, topic: str) -> Any:
        return self.create_publisher(message_type, self.own_topic(topic), qos.RELIABLE)

    def _on_packet(self, packet: packets.Packet | None) -> None:
        self.mailbox.add(packet)
        self.on_news()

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
