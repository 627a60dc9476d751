"""Points, angles, schedules and shapes, with the checks that a schema cannot express."""

import math

from sdop_ros.geometry import Array, Ball, Box, ConvexSet, Ellipsoid, Polytope, norm, vector
from sdop_ros.protocols import Schedule
from sdop_ros.scenario.limits import MIN_POSITIVE
from sdop_ros.scenario.parsing.tree import DECIMAL_COMMA
from sdop_ros.scenario.parsing.tree_node import Node

# A whole turn, rounded up as people write it.
_FULL_TURN = 6.3
_ON_A_FACE = 1e-12


def read_point(node: Node, dimension: int) -> Array:
    count = len(node.value)
    if count != dimension:
        hint = f" {DECIMAL_COMMA}" if max(count, dimension) > 2 else ""
        node.fail(f"has {count} coordinates, but the first robot's `start` has {dimension}.{hint}")
    return vector(node.plain())


def read_angle(node: Node) -> float:
    if abs(node.value) > _FULL_TURN:
        node.fail(f"is more than a whole turn. {in_radians(node.value)}")
    return float(node.value)


def in_radians(degrees: float) -> str:
    return f"Angles are in radians: for {degrees:g} degrees write {math.radians(degrees):.4f}."


def read_schedule(node: Node) -> Schedule:
    if not isinstance(node.value, dict):
        return Schedule(node.value)
    schedule = Schedule.of(node.plain())
    if schedule.b**schedule.p < MIN_POSITIVE:
        node["b"].fail("is so small that the schedule starts out of bounds. Try 1.")
    return schedule


def read_shape(node: Node, dimension: int, warnings: list[str]) -> ConvexSet:
    kind = node["type"].value
    if kind == "map":
        node["type"].fail("only a robot's `region` can be taken from the map")
    if kind == "polytope":
        return _read_polytope(node["vertices"], dimension, warnings)
    center = read_point(node["center"], dimension)
    if kind == "ellipsoid":
        return Ellipsoid(center, read_point(node["semi_axes"], dimension), read_angle(node["yaw"]))
    if kind == "box":
        return Box(center, read_point(node["size"], dimension), read_angle(node["yaw"]))
    return Ball(center, node["radius"].value if kind == "ball" else 0.0)


def _read_polytope(vertices: Node, dimension: int, warnings: list[str]) -> Polytope:
    points = [read_point(vertex, dimension) for vertex in vertices]
    try:
        polytope = Polytope(points)
    except RuntimeError:  # Qhull's errors are these.
        vertices.fail("are too nearly flat for their size to have a hull. Thicken the shape.")
    for vertex, point in zip(vertices, points, strict=True):
        if polytope.depth(point) > _ON_A_FACE * (polytope.reach + norm(point)):
            problem = "lies inside the others, so the vertices are not convex. Their hull is used."
            warnings.append(vertex.describe(problem))
            break
    return polytope
