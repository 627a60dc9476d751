"""Seeded shapes of every kind."""

import numpy as np

from sdop_ros.geometry import Ball, Box, Ellipsoid, Polytope, grow

KINDS = ("ball", "ellipsoid", "box", "polytope", "flat polytope", "point")


def random_shape(kind, dimension, margin, rng):
    center = rng.uniform(-1, 1, dimension)
    extent = rng.uniform(0.2, 1.5, dimension)
    yaw = rng.uniform(-3, 3)
    makers = {
        "ball": lambda: Ball(center, extent[0]),
        "ellipsoid": lambda: Ellipsoid(center, extent, yaw),
        "box": lambda: Box(center, extent, yaw),
        "polytope": lambda: Polytope(center + rng.uniform(-1, 1, (dimension + 5, dimension))),
        "flat polytope": lambda: Polytope(center + rng.uniform(-1, 1, (dimension, dimension))),
        "point": lambda: Ball(center, 0),
    }
    return grow(makers[kind](), margin)


def random_direction(dimension, rng):
    direction = rng.normal(size=dimension)
    return direction / np.linalg.norm(direction)
