"""Seeded worlds of differential-drive robots, each of which scans a solid object."""

import math
from typing import Any

import numpy as np

from sdop_ros.geometry import Array, norm, rotate, vector

FLEET_SIZES = range(3, 13)
_PROFILES = ("turtlebot3_burger", "turtlebot3_burger", "turtlebot3_waffle", "turtlebot4")
_OBJECT_REACH = 0.35  # m from its centre, at most
_SEARCH_DISC = 0.55  # m
_BETWEEN_OBJECTS = 1.4  # m between centres
_BETWEEN_STARTS = 0.7  # m from other starts and from objects' centres
_START_FROM_OBJECT = (0.9, 2.0)  # m
_WIDEST_CLEARING = 2.2  # m


def world(seed: int, *, count: int | None = None, overlapping: bool = False) -> dict[str, Any]:
    """A relay scenario with 30% loss, laid out like a file.

    The objects lie at random around a clearing of random size, which may be none, so the optimum
    is sometimes in the open and sometimes in or beside an object.
    """
    rng = np.random.default_rng(seed)
    count = count or FLEET_SIZES[seed % len(FLEET_SIZES)]
    clearing = _WIDEST_CLEARING * rng.random()
    ring = clearing, math.sqrt(clearing**2 + 0.5 * count * _BETWEEN_OBJECTS**2)
    centers: list[Array] = []
    for _ in range(count):
        centers.append(_apart(rng, np.zeros(2), ring, centers, _BETWEEN_OBJECTS))
    starts: list[Array] = []
    for center in centers:
        starts.append(_apart(rng, center, _START_FROM_OBJECT, centers + starts, _BETWEEN_STARTS))
    middle = np.mean(centers, axis=0)
    return {
        "seed": seed,
        "duration": 180,
        "protocol": {"type": "relay"},
        "graph": {"type": "random", "directed": True, "window": 3, "loss": 0.3},
        "defaults": {"base": _PROFILES[rng.integers(len(_PROFILES))]},
        "robots": [
            {
                "name": f"r{number}",
                "start": start.tolist(),
                "yaw": rng.uniform(-math.pi, math.pi),
                "region": _shape(rng, center),
                "margin": norm(center - middle) if overlapping else 0.3,
                "sensing": {"type": "scan", "near": center.tolist(), "within": _SEARCH_DISC},
            }
            for number, (start, center) in enumerate(zip(starts, centers, strict=True), start=1)
        ],
    }


def _apart(
    rng: np.random.Generator,
    center: Array,
    ring: tuple[float, float],
    taken: list[Array],
    gap: float,
) -> Array:
    """A random point of the ring that is `gap` from all that are taken. A full ring is widened."""
    inner, outer = ring
    while True:
        distance = math.sqrt(rng.uniform(inner**2, outer**2))
        point = center + rotate(vector([distance, 0.0]), rng.uniform(0.0, math.tau))
        if all(norm(point - other) >= gap for other in taken):
            return point
        outer *= 1.001


def _shape(rng: np.random.Generator, center: Array) -> dict[str, Any]:
    long, short = sorted(rng.uniform(0.15, _OBJECT_REACH, 2).tolist(), reverse=True)
    placed = {"center": center.tolist(), "yaw": rng.uniform(0.0, math.pi)}
    shapes: list[dict[str, Any]] = [
        {"type": "ball", "center": center.tolist(), "radius": short},
        {"type": "ellipsoid", "semi_axes": [long, short], **placed},
        {"type": "box", "size": [math.sqrt(2.0) * long, math.sqrt(2.0) * short], **placed},
    ]
    return shapes[rng.integers(len(shapes))]
