"""Writing a scenario that has no file of its own, so that a run can keep a copy."""

from typing import Any

import numpy as np
import yaml

from sdop_ros.geometry import Ball, Box, ConvexSet, Ellipsoid, Polytope, wrap_angle
from sdop_ros.scenario.limits import MAX_FILE_BYTES
from sdop_ros.scenario.node import Node

_STAND_IN_VERTICES = 180


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    """Every scalar in a tree is text, and the loader needs no quotes to read it as meant."""

    yaml_implicit_resolvers: dict[str, Any] = {}  # noqa: RUF012


def yaml_of(tree: Node) -> bytes:
    source: bytes = yaml.dump(
        tree.plain(),
        Dumper=_Dumper,
        sort_keys=False,
        default_flow_style=None,
        allow_unicode=False,
        encoding="utf-8",
    )
    if len(source) > MAX_FILE_BYTES:
        tree.fail(f"as a file it would be larger than the limit of {MAX_FILE_BYTES:,} bytes")
    return source


def shape_entry(shape: ConvexSet) -> dict[str, Any]:
    """A file's words for a shape. One of the user's own becomes a polytope on its boundary."""
    if type(shape) is Ball:
        size = {"type": "ball", "radius": shape.radius} if shape.radius else {"type": "point"}
        return {**size, "center": shape.center}
    if type(shape) is Box:
        sides = {"type": "box", "size": shape.size}
        return {**sides, "center": shape.center, "yaw": wrap_angle(shape.yaw)}
    if type(shape) is Ellipsoid:
        axes = {"type": "ellipsoid", "semi_axes": shape.semi_axes}
        return {**axes, "center": shape.center, "yaw": wrap_angle(shape.yaw)}
    if isinstance(shape, Polytope):
        return {"type": "polytope", "vertices": shape.vertices}
    if shape.dimension == 2:
        boundary = shape.outline(_STAND_IN_VERTICES)
    else:
        rays = np.random.default_rng(0).normal(size=(_STAND_IN_VERTICES, shape.dimension))
        boundary = np.array([shape.support(ray / np.linalg.norm(ray)) for ray in rays])
    return {"type": "polytope", "vertices": Polytope(boundary).vertices}
