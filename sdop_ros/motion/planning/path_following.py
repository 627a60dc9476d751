"""Following a line of points."""

from typing import NamedTuple

import numpy as np

from sdop_ros.geometry import Array, norm

_LOOK_AHEAD = 0.35  # m, beyond the robot's radius


class Leg(NamedTuple):
    waypoint: Array
    remaining: float
    """The length of the whole way that is left."""


def progress(route: Array, position: Array) -> int:
    """The index of the route's point nearest `position`."""
    return int(np.hypot(*(route - position).T).argmin())


def next_leg(route: Array | None, position: Array, destination: Array, radius: float) -> Leg:
    """Head for a point a little way along the route, and at last for the destination itself."""
    if route is not None:
        rest = route[progress(route, position) :]
        distances = np.hypot(*(rest - position).T)
        beyond = distances > _LOOK_AHEAD + radius
        if beyond.any():
            index = int(beyond.argmax())
            return Leg(rest[index], distances[index] + length(rest[index:]))
    return Leg(destination, norm(destination - position))


def length(route: Array) -> float:
    return float(np.hypot(*(route[1:] - route[:-1]).T).sum())


def distance_to_segment(points: Array, start: Array, end: Array) -> Array:
    along, offsets = end - start, points - start
    shares = np.clip(offsets @ along / (float(along @ along) or 1.0), 0.0, 1.0)
    distances: Array = np.linalg.norm(offsets - shares[:, None] * along, axis=1)
    return distances
