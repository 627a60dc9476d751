"""Polytopes that stand in, in a scenario file, for regions that exist only as Python objects."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import yaml

from sdop_ros.geometry import Array, ConvexSet, vector
from sdop_ros.scenario.limits import MAX_VALUES
from sdop_ros.scenario.model import Scenario

_NOTE = b"# Polytopes stand in for the regions that were given in Python.\n"
_MAX_CORNERS = 720


def with_stand_ins(scenario: Scenario, shapes: Mapping[str, ConvexSet]) -> Scenario:
    """The same scenario, with a `source` that loads without `shapes`."""
    # The stand-ins share a quarter of the values that a file may hold, since theirs are long.
    room = MAX_VALUES // (4 * len(shapes) * (scenario.dimension + 1))
    count = min(_MAX_CORNERS, room)
    robots = [dict(entry) for entry in scenario.document["robots"]]
    for entry in robots:
        if (shape := shapes.get(entry["name"])) is not None:
            entry["region"] = {"type": "polytope", "vertices": corners(shape, count).tolist()}
    document = {**scenario.document, "robots": robots}
    text = yaml.safe_dump(document, sort_keys=False, default_flow_style=None)
    return replace(scenario, source=_NOTE + text.encode())


def has_stand_ins(scenario: Scenario) -> bool:
    return scenario.source.startswith(_NOTE)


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
