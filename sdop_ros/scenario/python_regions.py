"""What a scenario file says in place of regions that were given as Python objects."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from sdop_ros.geometry import Array, Ball, Box, ConvexSet, Ellipsoid, Polytope, vector, wrap_angle
from sdop_ros.scenario.changes import changed
from sdop_ros.scenario.limits import MAX_VALUES
from sdop_ros.scenario.model import Scenario
from sdop_ros.scenario.parsing.tree_node import Node

NOTE = b"# Polytopes stand in for the regions that were given in Python.\n"
_MAX_CORNERS = 720


def with_shapes_written(tree: Node, shapes: Mapping[str, ConvexSet]) -> Node:
    """Write `shapes` into the robots' entries, so that the source and the digest have them."""
    robots = tree.value.get("robots") if isinstance(tree.value, dict) else None
    entries = robots.plain() if shapes and robots and isinstance(robots.value, list) else []
    names = [entry.get("name") if isinstance(entry, dict) else None for entry in entries]
    for name, shape in shapes.items():
        if name not in names:
            tree.fail(f"a region was given for {name!r}, but there is no such robot")
        if not isinstance(shape, ConvexSet):
            tree.fail(f"the region of {name} must be a ConvexSet, not a {type(shape).__name__}")
        # The stand-ins share a quarter of the values that a file may hold, since theirs are long.
        room = MAX_VALUES // (4 * len(shapes) * (shape.dimension + 1))
        entry = _entry(shape, min(_MAX_CORNERS, room))
        tree = changed(tree, f"robots.{names.index(name)}.region", entry)
    return tree


def _entry(shape: ConvexSet, corner_count: int) -> dict[str, Any]:
    """A built-in shape exactly, and any other as a polytope on its boundary."""
    center = {"center": shape.center}
    if type(shape) is Ball:
        kind = {"type": "ball", "radius": shape.radius} if shape.radius else {"type": "point"}
        return {**kind, **center}
    if type(shape) is Box:
        return {"type": "box", **center, "size": shape.size, "yaw": wrap_angle(shape.yaw)}
    if type(shape) is Ellipsoid:
        axes = {"semi_axes": shape.semi_axes, "yaw": wrap_angle(shape.yaw)}
        return {"type": "ellipsoid", **center, **axes}
    hull = shape if type(shape) is Polytope else Polytope(corners(shape, corner_count))
    return {"type": "polytope", "vertices": hull.vertices}


def heading(shapes: Iterable[ConvexSet]) -> bytes:
    """The comment that begins a file in which some of `shapes` are not exact."""
    return b"" if all(type(s) in (Ball, Box, Ellipsoid, Polytope) for s in shapes) else NOTE


def has_stand_ins(scenario: Scenario) -> bool:
    return scenario.source.startswith(NOTE)


def corners(shape: ConvexSet, count: int) -> Array:
    """At most `count` boundary points, whose hull fills most of the shape."""
    points = [shape.support(direction) for direction in _directions(shape.dimension, count)]
    return np.unique(vector(points), axis=0)


def _directions(dimension: int, count: int) -> Array:
    """Unit vectors spread over the sphere: evenly up to three dimensions, then at random."""
    steps = np.arange(count)
    if dimension == 2:
        turns = math.tau * steps / count
        return np.column_stack([np.cos(turns), np.sin(turns)])
    if dimension == 3:
        turns = math.pi * (3.0 - math.sqrt(5.0)) * steps  # the golden angle
        heights = np.linspace(-1.0, 1.0, count)
        radii = np.sqrt(1.0 - heights**2)
        return np.column_stack([radii * np.cos(turns), radii * np.sin(turns), heights])
    draws = np.random.default_rng(0).normal(size=(count, dimension))
    return vector(draws / np.linalg.norm(draws, axis=1, keepdims=True))
