"""Seeded rendezvous problems, laid out like a scenario file."""

import math
from typing import Any, Literal, TypeAlias

import numpy as np

from sdop_ros.geometry import Array

Data: TypeAlias = dict[str, Any]
Regions: TypeAlias = Literal["disjoint", "overlapping"]

TOP_SPEED = 0.22  # m/s
HALF_FIELD = 5.0  # m
_KINDS = ("ball", "ellipsoid", "box", "polytope")


def problem(robots: int, regions: Regions, seed: int, *, dimension: int = 2) -> Data:
    """Point robots and mixed shapes. The caller adds a graph."""
    rng = np.random.default_rng([robots, dimension, seed])
    place = _apart if regions == "disjoint" else _overlapping
    starts = rng.uniform(-HALF_FIELD, HALF_FIELD, (robots, dimension)).tolist()
    shapes = [_shape(center, size, rng) for center, size in place(robots, dimension, rng)]
    return {
        "format": 1,
        "seed": seed,
        "duration": 150,
        "tolerance": 0.02,
        "protocol": {"type": "relay"},
        "defaults": {"base": {"type": "holonomic", "max_speed": TOP_SPEED}},
        "robots": [
            {"name": name, "start": start, "region": shape}
            for name, start, shape in zip(names(robots), starts, shapes, strict=True)
        ],
    }


def names(robots: int) -> list[str]:
    return [f"r{number + 1}" for number in range(robots)]


def lopsided_ring(robots: int, seed: int, *, shortcuts: bool = True) -> Data:
    """A one-way ring, and shortcuts from r1 to every third robot, dealt into two phases."""
    fleet = names(robots)
    arcs = [[fleet[i - 1], fleet[i]] for i in range(robots)]
    arcs += [[fleet[0], name] for name in fleet[2::3] if shortcuts]
    turns = np.random.default_rng([robots, seed]).permutation(len(arcs)) % 2
    phases = [[arcs[i] for i in np.flatnonzero(turns == phase)] for phase in range(2)]
    return {"type": "periodic", "directed": True, "phases": phases}


def _apart(robots: int, dimension: int, rng: np.random.Generator) -> list[tuple[Array, float]]:
    """Centres and sizes of shapes that do not touch, smaller where there are many."""
    largest = min(1.0, 2.5 / math.sqrt(robots))
    placed: list[tuple[Array, float]] = []
    while len(placed) < robots:
        center = rng.uniform(-HALF_FIELD, HALF_FIELD, dimension)
        size = largest * rng.uniform(0.4, 1.0)
        if all(np.linalg.norm(center - other) > size + reach for other, reach in placed):
            placed.append((center, size))
    return placed


def _overlapping(
    robots: int, dimension: int, rng: np.random.Generator
) -> list[tuple[Array, float]]:
    """Centres and sizes of shapes that all hold one point, most of them only just."""
    shared = rng.uniform(-0.6 * HALF_FIELD, 0.6 * HALF_FIELD, dimension)
    sizes = rng.uniform(1.5, 4.0, robots)
    offsets = _directions(robots, dimension, rng) * (0.95 * _core(dimension) * sizes[:, None])
    return list(zip(shared + offsets, sizes.tolist(), strict=True))


def _core(dimension: int) -> float:
    """Every shape holds the ball of this share of its size around its centre."""
    return 0.6 / math.sqrt(dimension)


def _shape(center: Array, size: float, rng: np.random.Generator) -> Data:
    """A shape that lies within `size` of `center`."""
    dimension = len(center)
    kind, yaw = _KINDS[rng.integers(len(_KINDS))], rng.uniform(-math.pi, math.pi)
    extent = size * rng.uniform(0.6, 1.0, dimension)
    placed = {"type": kind, "center": center.tolist()}
    if kind == "ball":
        return {**placed, "radius": size * rng.uniform(_core(dimension), 1.0)}
    if kind == "ellipsoid":
        return {**placed, "semi_axes": extent.tolist(), "yaw": yaw}
    if kind == "box":
        return {**placed, "size": (2.0 * extent / math.sqrt(dimension)).tolist(), "yaw": yaw}
    axes = np.linalg.qr(rng.normal(size=(dimension, dimension)))[0] * extent[:, None]
    corners = np.vstack([axes, -axes, 0.8 * size * _directions(3, dimension, rng)])
    return {"type": kind, "vertices": (center + corners).tolist()}


def _directions(count: int, dimension: int, rng: np.random.Generator) -> Array:
    directions = rng.normal(size=(count, dimension))
    units: Array = directions / np.linalg.norm(directions, axis=1, keepdims=True)
    return units
