"""The parking worlds, made as unkind as a lab: pose errors, turrets, walls, legs and passers-by."""

import math
from typing import Any

import numpy as np

from benchmarks.worlds.scanned_objects import world
from sdop_ros.geometry import Array, Ball, norm, rotate, vector
from sdop_ros.scenario import Scenario
from sdop_ros.sim import Ticks, World


def _odometry(placement: float, degrees: float, drift: float) -> dict[str, float]:
    return {
        "placement_error": placement,
        "placement_yaw_error": math.radians(degrees),
        "odometry_distance_error": 0.01 * drift,
        "odometry_turn_error": 0.02 * drift,
        "odometry_veer": math.radians(drift),
    }


POSE_ERRORS = {
    "true": {},
    "odometry": _odometry(0.02, 2.0, 1.0),
    "localiser": {
        **_odometry(0.02, 2.0, 1.0),
        "localiser_error": 0.05,
        "localiser_yaw_error": math.radians(2.0),
    },
    "guessed": _odometry(0.15, 10.0, 3.0),
}
TURRETS = {"turret_radius": 0.035, "scan_takes_time": True}
# Odometry is about this far off at the end of these drives, which are up to 6 m long.
STATED_ACCURACY = {"odometry": 0.15, "localiser": 0.05}

_WALL_DISTANCE = 1.0  # m beyond the outermost start or object
_LEG_RADIUS = 0.02  # m
_TABLE = np.array([[0.45, 0.3], [-0.45, 0.3], [-0.45, -0.3], [0.45, -0.3]])
_LEGS_FROM_STARTS, _LEGS_FROM_OBJECTS = 0.7, 0.6  # m
_WALKING_SPEED = 0.7  # m/s
_PERSONAL_SPACE = 0.45  # m


def lab(
    seed: int, errors: str, *, alignment: bool = True, count: int | None = None
) -> dict[str, Any]:
    """Half of the worlds are walled rooms. One in six has tables on thin legs."""
    data = world(seed, count=count)
    data["duration"] = 65
    data["defaults"].update(imperfections={**POSE_ERRORS[errors], **TURRETS}, alignment=alignment)
    rng = np.random.default_rng([seed, 1])
    starts = np.array([robot["start"] for robot in data["robots"]])
    objects = np.array([robot["region"]["center"] for robot in data["robots"]])
    places = np.vstack([starts, objects])
    data["obstacles"] = _walls(places) if rng.random() < 0.5 else []
    if seed // 10 % 6 == 1:
        data["obstacles"] += _table_legs(rng, starts, objects)
    return data


def has_passer_by(seed: int) -> bool:
    """Another one in six."""
    return seed // 10 % 6 == 4


def _walls(places: Array) -> list[dict[str, Any]]:
    low, high = places.min(axis=0) - _WALL_DISTANCE, places.max(axis=0) + _WALL_DISTANCE
    (x, y), (width, depth) = ((low + high) / 2.0).tolist(), (high - low).tolist()
    sides = [([x + side * width / 2, y], [0.1, depth]) for side in (-1, 1)]
    ends = [([x, y + side * depth / 2], [width, 0.1]) for side in (-1, 1)]
    return [{"type": "box", "center": center, "size": size} for center, size in sides + ends]


def _table_legs(rng: np.random.Generator, starts: Array, objects: Array) -> list[dict[str, Any]]:
    """Those legs of one table for each two robots that stand clear of starts and objects."""
    legs = [
        leg
        for _ in range(1 + len(starts) // 2)
        for leg in rng.uniform(starts.min(axis=0), starts.max(axis=0))
        + rotate(_TABLE, rng.uniform(0.0, math.pi))
    ]
    return [
        {"type": "ball", "center": leg.tolist(), "radius": _LEG_RADIUS}
        for leg in legs
        if min(map(norm, starts - leg)) > _LEGS_FROM_STARTS
        and min(map(norm, objects - leg)) > _LEGS_FROM_OBJECTS
    ]


class WorldWithPasserBy(World):
    """Someone walks through the middle of the fleet and back, stepping round robots and objects."""

    def __init__(self, scenario: Scenario, ticks: Ticks) -> None:
        super().__init__(scenario, ticks)
        rng = np.random.default_rng([scenario.seed, 2])
        starts = np.array([body.pose.position for body in self.bodies.values()])
        middle, way = starts.mean(axis=0), rotate(vector([1.0, 0.0]), rng.uniform(0.0, math.tau))
        reach = max(map(norm, starts - middle)) + 1.0
        self._position = middle - reach * way
        self._goals = [middle + reach * way, self._position, self._position - 100.0 * way]
        self._step = _WALKING_SPEED * ticks.period
        self._fixed = self.solids
        self._objects = [robot.solid for robot in scenario.robots if robot.solid]
        self._walked = 0.0

    def advance(self) -> None:
        super().advance()
        if len(self._goals) > 1 and norm(self._goals[0] - self._position) < 0.5:
            del self._goals[0]
        ahead = self._goals[0] - self._position
        ahead /= norm(ahead)
        heading = ahead
        bodies = [Ball(body.pose.position, body.base.radius) for body in self.bodies.values()]
        for thing in (*bodies, *self._objects):
            away = self._position - thing.project(self._position)
            if 0.0 < (gap := norm(away)) < _PERSONAL_SPACE:
                heading = heading + rotate(away / gap, 0.6) * 4.0 * (1.0 - gap / _PERSONAL_SPACE)
        self._position = self._position + self._step * heading / norm(heading)
        self._walked += self._step
        stride = 0.12 * math.sin(math.tau * self._walked / 1.2) * ahead
        apart = 0.09 * rotate(ahead, math.pi / 2.0) + stride
        legs = (Ball(self._position + side * apart, 0.055) for side in (-1.0, 1.0))
        self.solids = (*self._fixed, *legs)


def by_the_papers_protocol(seed: int, errors: str) -> dict[str, Any]:
    """Three or four robots with disjoint regions, which need undirected links and much time."""
    return {
        **lab(seed, errors, count=3 + seed % 2),
        "duration": 300,
        "protocol": {"type": "projection", "stepsize": {"type": "harmonic", "a": 5, "b": 5}},
        "graph": {"type": "random", "window": 2, "loss": 0.3},
    }


def without_scanners(seed: int, errors: str) -> dict[str, Any]:
    """Robots that know their regions, on an empty floor, and state how accurate their poses are."""
    data = lab(seed, errors)
    data["obstacles"] = []
    data["defaults"]["ros"] = {"pose_accuracy": STATED_ACCURACY[errors]}
    for robot in data["robots"]:
        del robot["sensing"]
    return data
