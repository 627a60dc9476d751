"""The graph and the reports travel compressed, and as plain JSON for other programs."""

from collections.abc import Callable

from std_msgs.msg import String, UInt8MultiArray

from sdop_ros.nodes.interface import qos, topics
from sdop_ros.nodes.interface.cdr import write_byte_array
from sdop_ros.nodes.interface.compression import compress, decompress
from sdop_ros.nodes.interface.json_messages import GraphMessage, Report
from sdop_ros.nodes.interface.subscriptions import SharedSubscriptions
from sdop_ros.nodes.process import FleetNode

_REPORTS_KEPT = 4  # of each robot


class GraphPublisher:
    def __init__(self, node: FleetNode) -> None:
        self._compressed = node.create_publisher(
            UInt8MultiArray, topics.COMPRESSED_GRAPH, qos.LATCHED
        )
        self._plain = node.create_publisher(String, topics.GRAPH, qos.LATCHED)

    def publish(self, message: GraphMessage) -> None:
        text = message.to_json()
        self._compressed.publish(write_byte_array(compress(text)))
        # Even without a subscriber, because a later one is owed the last message.
        self._plain.publish(String(data=text))


class ReportPublisher:
    """Create it before the agent's plain topics: see `add_for_other_programs`."""

    def __init__(self, node: FleetNode, robot: str) -> None:
        own_topic = topics.of_robot(robot, topics.COMPRESSED_REPORT)
        self._to_monitor, self._to_manager = (
            node.create_publisher(UInt8MultiArray, topic, qos.best_effort())
            for topic in (own_topic, topics.CHECK_INS)
        )
        self._plain = node.create_publisher(String, topics.REPORTS, qos.RELIABLE)

    def publish(self, report: Report, *, to_manager: bool) -> None:
        text = report.to_json()
        compressed = write_byte_array(compress(text))
        self._to_monitor.publish(compressed)
        if to_manager:
            self._to_manager.publish(compressed)
        if self._plain.get_subscription_count():
            self._plain.publish(String(data=text))


def subscribe_to_graph(
    node: FleetNode,
    shared: SharedSubscriptions,
    listener: Callable[[GraphMessage | None], None],
    *,
    lockstep: bool = False,
) -> None:
    """The listener is given None for a malformed message."""

    def read(message: String | bytes) -> GraphMessage | None:
        return GraphMessage.from_json(_text_of(message))

    compressed = topics.COMPRESSED_GRAPH
    # A lost message is repeated as soon as DDS would resend it, except in lockstep.
    shared.add(node, compressed, qos.LATCHED if lockstep else qos.best_effort(1), read, listener)
    shared.add_for_other_programs(
        node,
        String,
        topics.GRAPH,
        qos.LATCHED,
        read,
        listener,
        own_topic=compressed,
        is_absent=lambda: not _publishers(node, [compressed]),
    )


def subscribe_to_reports(
    node: FleetNode,
    shared: SharedSubscriptions,
    listener: Callable[[Report], None],
    *,
    only_check_ins: bool = False,
) -> None:
    """Hear the well-formed reports of the scenario's robots."""
    names, dimension = node.scenario.names, node.scenario.dimension

    def read(message: String | bytes) -> Report | None:
        return Report.from_json(_text_of(message), dimension)

    def pass_on(report: Report | None) -> None:
        if report is not None and report.robot in names:
            listener(report)

    own_topics = [topics.of_robot(name, topics.COMPRESSED_REPORT) for name in names]
    sources = [topics.CHECK_INS] if only_check_ins else own_topics
    from_all = qos.best_effort(_REPORTS_KEPT * len(names))
    for topic in sources:
        shared.add(
            node,
            topic,
            from_all if only_check_ins else qos.best_effort(_REPORTS_KEPT),
            read,
            pass_on,
        )
    shared.add_for_other_programs(
        node,
        String,
        topics.REPORTS,
        from_all,
        read,
        pass_on,
        own_topic=topics.CHECK_INS,
        is_absent=lambda: _publishers(node, sources) < len(names),
    )


def _publishers(node: FleetNode, names: list[str]) -> int:
    return sum(node.count_publishers(node.resolve_topic_name(name)) for name in names)


def _text_of(message: String | bytes) -> str:
    return message.data if isinstance(message, String) else decompress(message)
