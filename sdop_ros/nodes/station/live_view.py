"""Publishing `/sdop/markers`, at a pace for the eye and only while someone looks."""

import time
from collections.abc import Sequence
from functools import partial

from geometry_msgs.msg import PolygonStamped
from rclpy.node import Node
from visualization_msgs.msg import Marker, MarkerArray

from sdop_ros.geometry import Array
from sdop_ros.nodes.interface import conversions, qos, topics
from sdop_ros.nodes.interface.subscriptions import OnDemand
from sdop_ros.nodes.station.markers import draw_fleet, draw_map, draw_world
from sdop_ros.scenario import Scenario
from sdop_ros.sim import Snapshot

_PERIOD = 0.09  # s of wall time
# RViz keeps a marker until it is replaced, and a map's is large.
_MAP_PERIOD = 2.0  # s of wall time


class LiveView:
    def __init__(self, node: Node, scenario: Scenario) -> None:
        self._scenario = scenario
        self._publisher = node.create_publisher(MarkerArray, topics.MARKERS, qos.NEWEST)
        self._world = draw_world(scenario)
        self._map, self._map_due = draw_map(scenario), 0.0
        self._fleet: list[Marker] = []
        self._boundaries: dict[str, Array] = {}
        self._drawn_at = 0.0
        self._subscriptions = []
        for name in scenario.names:
            topic, keep = topics.of_robot(name, topics.BOUNDARY), partial(self._on_boundary, name)
            self._subscriptions.append(
                OnDemand(node, PolygonStamped, topic, keep, qos.best_effort(1))
            )

    def is_due(self) -> bool:
        watched = self._publisher.get_subscription_count() > 0
        for subscription in self._subscriptions:
            subscription.set_needed(watched)
        return watched and time.monotonic() - self._drawn_at > _PERIOD

    def draw(self, snapshot: Snapshot, optimum: Sequence[float] | None) -> None:
        self._drawn_at = time.monotonic()
        before = self._fleet
        self._fleet = draw_fleet(self._scenario, snapshot, self._boundaries, optimum)
        current = {(marker.ns, marker.id) for marker in self._fleet}
        gone = [
            Marker(header=marker.header, ns=marker.ns, id=marker.id, action=Marker.DELETE)
            for marker in before
            if (marker.ns, marker.id) not in current
        ]
        markers = [*self._world, *self._fleet, *gone]
        if self._drawn_at >= self._map_due:
            markers, self._map_due = markers + self._map, self._drawn_at + _MAP_PERIOD
        self._publisher.publish(MarkerArray(markers=markers))

    def _on_boundary(self, name: str, message: PolygonStamped) -> None:
        self._boundaries[name] = conversions.from_polygon(message)
