"""The shapes of the live picture. A marker's namespace says what it shows."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from scipy.spatial import ConvexHull
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from sdop_ros.agent.status import Status
from sdop_ros.analysis.palette import robot_colour
from sdop_ros.geometry import Array, ConvexSet, Pose, rotate, vector
from sdop_ros.network import arcs_of
from sdop_ros.nodes.interface.conversions import set_pose, to_point
from sdop_ros.scenario import Scenario
from sdop_ros.sensing import ScanSensing
from sdop_ros.sim import Snapshot

Colour = tuple[float, float, float]

_GREY: Colour = (0.55, 0.55, 0.55)
_WHITE: Colour = (1.0, 1.0, 1.0)
_LINE, _DOT, _TEXT = 0.015, 0.07, 0.2  # m
_POINT_ROBOT_RADIUS = 0.06  # m
_SURFACE_POINTS = 100


def draw_world(scenario: Scenario) -> list[Marker]:
    """What never moves: regions, objects, and the discs that scanning robots were told."""
    pen = _Pen(scenario.frame)
    for index, robot in enumerate(scenario.robots):
        colour = robot_colour(index)
        if robot.region is not None:
            pen.shape("regions", index, robot.region, colour, opacity=0.2)
        if robot.solid is not None:
            pen.shape("objects", index, robot.solid, colour, opacity=0.9)
        if isinstance(sensing := robot.config.sensing, ScanSensing):
            pen.lines("search discs", index, _ring(sensing.disc.outline()), colour, opacity=0.3)
    for index, obstacle in enumerate(scenario.obstacles):
        pen.shape("obstacles", index, obstacle, _GREY, opacity=0.9)
    return pen.markers


def draw_map(scenario: Scenario) -> list[Marker]:
    pen = _Pen(scenario.frame)
    if scenario.map is not None:
        corners = scenario.map.known.wall_rectangles()[:, [0, 1, 2, 0, 2, 3]]
        pen.triangles("map", 0, corners.reshape(-1, 2), _GREY)
    return pen.markers


def draw_fleet(
    scenario: Scenario,
    snapshot: Snapshot,
    boundaries: Mapping[str, Array],
    optimum: Sequence[float] | None,
) -> list[Marker]:
    pen = _Pen(scenario.frame)
    present = {status.name: status for status in snapshot.robots}
    for index, robot in enumerate(scenario.robots):
        if robot.name in present:
            radius = robot.config.base.radius or _POINT_ROBOT_RADIUS
            _draw_robot(pen, index, present[robot.name], radius)
        if len(boundary := boundaries.get(robot.name, ())):
            pen.lines("sensed boundaries", index, _ring(vector(boundary)), robot_colour(index))
    open_arcs = [arc for arc in sorted(arcs_of(snapshot.links)) if set(arc) <= present.keys()]
    pen.lines("links", 0, [present[end].pose.position for arc in open_arcs for end in arc], _WHITE)
    if present:
        mean = np.mean([status.estimate for status in present.values()], axis=0)
        pen.solid("meeting point", 0, Marker.SPHERE, Pose(mean), 1.5 * _DOT, _WHITE)
    if optimum is not None:
        pen.solid("optimum", 0, Marker.CUBE, Pose(vector(optimum), math.pi / 4), _DOT, _GREY)
    return pen.markers


def _draw_robot(pen: "_Pen", index: int, status: Status, radius: float) -> None:
    colour, (position, yaw) = robot_colour(index), status.pose
    ahead = rotate(np.eye(len(position))[0], yaw)
    pen.solid("robots", index, Marker.SPHERE, status.pose, 2.0 * radius, colour)
    pen.lines("headings", index, [position, position + 1.5 * radius * ahead], colour)
    pen.lines("sights", index, [status.estimate, status.projection], colour)
    pen.solid("projections", index, Marker.SPHERE, Pose(status.projection), _DOT, colour)
    beside = Pose(position + (radius + _TEXT) * np.eye(len(position))[1])
    label = pen.solid("names", index, Marker.TEXT_VIEW_FACING, beside, _TEXT, colour)
    label.text = status.name


def _ring(outline: Array) -> Array:
    """Both ends of each edge of a closed outline."""
    return np.roll(np.repeat(outline, 2, axis=0), -1, axis=0)


def _triangles(shape: ConvexSet) -> Array:
    """Three corners to a triangle: a flat fan in 2-D, and the surface in 3-D."""
    if shape.dimension == 2:
        edges = _ring(shape.outline()).reshape(-1, 2, 2)
        return vector([corner for edge in edges for corner in (shape.center, *edge)])
    # A Fibonacci spiral spreads directions evenly over the sphere.
    turns = np.arange(_SURFACE_POINTS) * math.pi * (3.0 - math.sqrt(5.0))
    heights = np.linspace(-1.0, 1.0, _SURFACE_POINTS)
    widths = np.sqrt(1.0 - heights**2)
    directions = np.column_stack([widths * np.cos(turns), widths * np.sin(turns), heights])
    surface = vector([shape.support(direction) for direction in directions])
    faces = ConvexHull(directions).simplices
    # RViz lights a face by its winding, so all must wind outward.
    inward = np.linalg.det(directions[faces]) < 0.0
    return vector(surface[np.where(inward[:, None], faces[:, ::-1], faces).ravel()])


class _Pen:
    def __init__(self, frame: str) -> None:
        self._frame = frame
        self.markers: list[Marker] = []

    def solid(
        self, ns: str, index: int, kind: int, pose: Pose, size: float, colour: Colour
    ) -> Marker:
        marker = Marker(ns=ns, id=index, type=kind)
        marker.header.frame_id = self._frame
        set_pose(marker.pose, pose)
        marker.scale.x = marker.scale.y = marker.scale.z = size
        marker.color = ColorRGBA(r=colour[0], g=colour[1], b=colour[2], a=1.0)
        self.markers.append(marker)
        return marker

    def lines(
        self, ns: str, index: int, ends: Iterable[Array], colour: Colour, opacity: float = 1.0
    ) -> None:
        self._points(ns, index, Marker.LINE_LIST, ends, _LINE, colour).color.a = opacity

    def shape(self, ns: str, index: int, shape: ConvexSet, colour: Colour, opacity: float) -> None:
        if shape.reach == 0.0:
            self.solid(ns, index, Marker.SPHERE, Pose(shape.center), _DOT, colour)
        else:
            self.triangles(ns, index, _triangles(shape), colour, opacity)

    def triangles(
        self, ns: str, index: int, corners: Array, colour: Colour, opacity: float = 1.0
    ) -> None:
        self._points(ns, index, Marker.TRIANGLE_LIST, corners, 1.0, colour).color.a = opacity

    def _points(
        self, ns: str, index: int, kind: int, points: Iterable[Array], size: float, colour: Colour
    ) -> Marker:
        marker = self.solid(ns, index, kind, Pose(np.zeros(3)), size, colour)
        marker.points = [to_point(point) for point in points]
        # RViz complains of a list without points.
        marker.action = Marker.ADD if marker.points else Marker.DELETE
        return marker
