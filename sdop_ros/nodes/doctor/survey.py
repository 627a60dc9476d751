"""Listening to a live system. Nothing is published, and no command topic is subscribed to."""

import time
from functools import partial
from typing import Any

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import LaserScan
from std_msgs.msg import String

from sdop_ros.nodes.clocks import OwnClock
from sdop_ros.nodes.doctor import facts
from sdop_ros.nodes.doctor.facts import Endpoint, FleetFacts, RobotFacts, Stream
from sdop_ros.nodes.interface import namespaces, qos, topics
from sdop_ros.nodes.interface.conversions import seconds
from sdop_ros.nodes.interface.diagnostic_words import COMMAND_TOPIC, SEPARATOR
from sdop_ros.nodes.interface.json_messages import GraphMessage, Report
from sdop_ros.nodes.interface.subscriptions import EitherType
from sdop_ros.nodes.process import make_executor
from sdop_ros.scenario import AgentConfig, Scenario

_LEAST_SIMULATED = 2.0  # s
_CLOCK_STOPPED = 3.0  # s of wall time

_TYPES = {
    facts.ODOMETRY: Odometry,
    facts.POSE: PoseStamped,
    facts.AMCL_POSE: PoseWithCovarianceStamped,
    facts.SCAN: LaserScan,
}


def survey(
    scenario: Scenario, *, duration: float, use_sim_time: bool, namespace: str = ""
) -> FleetFacts:
    """With `use_sim_time` and a `namespace`, the fleet is taken to have a clock of its own."""
    moved = namespaces.remappings(scenario, namespace, simulated=use_sim_time)
    rules = [word for name, target in moved.items() for word in ("-r", f"{name}:={target}")]
    rclpy.init(args=["--ros-args", *rules], signal_handler_options=SignalHandlerOptions.NO)
    try:
        listener, executor = _Listener(scenario, use_sim_time), make_executor()
        executor.add_node(listener)
        clock = OwnClock(listener)
        began = last = clock.now()
        deadline = time.monotonic() + duration
        while time.monotonic() < deadline:
            executor.spin_once(timeout_sec=0.05)
            # A slow simulation is heard for longer, for as long as its clock keeps running.
            if use_sim_time and last < clock.now() < began + min(duration, _LEAST_SIMULATED):
                last, deadline = clock.now(), max(deadline, time.monotonic() + _CLOCK_STOPPED)
        heard = listener.with_endpoints()
        executor.shutdown()
        listener.destroy_node()
        return heard
    finally:
        rclpy.shutdown()


class _Listener(Node):
    def __init__(self, scenario: Scenario, use_sim_time: bool) -> None:
        sim_time = Parameter("use_sim_time", value=use_sim_time)
        super().__init__("sdop_doctor", parameter_overrides=[sim_time])
        self._scenario = scenario
        self._own_clock = OwnClock(self)
        self._facts = FleetFacts(
            {name: RobotFacts() for name in scenario.names}, on_wall_time=not use_sim_time
        )
        self._streams: dict[str, Stream] = {}
        for robot in scenario.robots:
            ros = robot.config.ros
            for topic, types in {**facts.pose_topics(ros), ros.scan_topic: (facts.SCAN,)}.items():
                for name in ros.names_of(topic):
                    self._listen(topics.of_robot(robot.name, name), types)
        self.create_subscription(String, topics.REPORTS, self._on_report, qos.best_effort(100))
        self.create_subscription(String, topics.GRAPH, self._on_graph, qos.LATCHED)
        self.create_subscription(
            DiagnosticArray, topics.DIAGNOSTICS, self._on_diagnostics, qos.best_effort(100)
        )

    def with_endpoints(self) -> FleetFacts:
        for topic, stream in self._streams.items():
            stream.publishers = _endpoints(self.get_publishers_info_by_topic(topic))
        self._facts.graph_managers = self._publishers_of(topics.GRAPH)
        self._facts.clocks = self._publishers_of(topics.CLOCK)
        self._facts.tf_publishers = self._publishers_of(topics.TF)
        for robot in self._scenario.robots:
            own, config, ros = self._facts.robots[robot.name], robot.config, robot.config.ros
            own.poses = {topic: self._stream(config, topic) for topic in facts.pose_topics(ros)}
            own.scan = self._stream(config, ros.scan_topic)
            usual = self.resolve_topic_name(topics.of_robot(robot.name, ros.cmd_vel_topic))
            command = own.command_topic = own.values.get(COMMAND_TOPIC, usual)
            own.command_subscribers = _endpoints(self.get_subscriptions_info_by_topic(command))
            own.command_publishers = _endpoints(self.get_publishers_info_by_topic(command))
            heartbeat = self.resolve_topic_name(topics.of_robot(robot.name, topics.HEARTBEAT))
            own.agents = self.count_publishers(heartbeat)
            own.watchdogs = self.count_subscribers(heartbeat)
            own.tf_publishers = self._publishers_of(topics.of_robot(robot.name, topics.TF[1:]))
        return self._facts

    def _publishers_of(self, topic: str) -> int:
        return int(self.count_publishers(self.resolve_topic_name(topic)))

    def _listen(self, topic: str, types: tuple[str, ...]) -> None:
        if topic in self._streams:
            return
        self._streams[topic] = Stream(topic=self.resolve_topic_name(topic))
        callback = partial(self._on_message, self._streams[topic])
        if len(types) > 1:
            either = EitherType(self, topic, {_TYPES[name]: callback for name in types})
            self.create_timer(EitherType.LOOK_EVERY, either.match_publisher)
        else:
            profile = qos.LATCHED if types == (facts.AMCL_POSE,) else qos.best_effort()
            self.create_subscription(_TYPES[types[0]], topic, callback, profile)

    def _stream(self, config: AgentConfig, topic: str) -> Stream:
        """The one that the agent would choose."""
        names = (topics.of_robot(config.name, name) for name in config.ros.names_of(topic))
        streams = [self._streams[name] for name in names]
        return next((stream for stream in streams[::-1] if stream.publishers), streams[0])

    def _on_message(self, stream: Stream, message: Any) -> None:
        if now := self._own_clock.ros_time():
            stream.add(now, seconds(message.header.stamp), message.header.frame_id)
        if isinstance(message, PoseStamped):
            point = message.pose.position
            stream.point = point.x, point.y, point.z

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        for status in message.status:
            own = self._facts.robots.get(status.hardware_id)
            if own is not None and status.name.startswith("sdop_agent"):
                own.warnings = status.message.split(SEPARATOR)[1:]
                own.values = {pair.key: pair.value for pair in status.values}

    def _on_report(self, message: String) -> None:
        report = Report.from_json(message.data, self._scenario.dimension)
        now = self._own_clock.ros_time()
        if now and report is not None and (own := self._facts.robots.get(report.robot)):
            own.report = report
            own.reports.add(now, report.stamp)

    def _on_graph(self, message: String) -> None:
        self._facts.graph = GraphMessage.from_json(message.data)


def _endpoints(infos: list[Any]) -> list[Endpoint]:
    return [
        Endpoint(
            node=info.node_name,
            type=info.topic_type,
            reliable=info.qos_profile.reliability == ReliabilityPolicy.RELIABLE,
            latched=info.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL,
        )
        for info in infos
    ]
