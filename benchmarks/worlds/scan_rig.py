"""Scanners, objects and recordings for trying a ScanSensor on, outside any fleet."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sdop_ros.geometry import Array, Ball, Box, ConvexSet, Ellipsoid, Polytope, Pose, rotate, vector
from sdop_ros.laser import Mount, PoseTrack, Scan, ScanFrontEnd, Sweep
from sdop_ros.scenario import ScannerModel
from sdop_ros.sensing import ScanSensor
from sdop_ros.sim.scanner import Scanner

LDS_01 = ScannerModel(
    beams=360,
    rate=5.0,
    field_of_view=math.tau,
    range_min=0.12,
    range_max=3.5,
    noise=0.01,
    noise_share=0.035,
    noise_beyond=0.5,
    dropout=0.01,
    outliers=0.002,
)
NO_MOUNT = (0.0, 0.0, 0.0)
KINDS = ("disc", "ellipse", "box", "polygon")
ROOM = (
    *(Box([x, 0.0], [0.1, 5.0]) for x in (-2.5, 2.5)),
    *(Box([0.0, y], [5.0, 0.1]) for y in (-2.5, 2.5)),
)
BURGER_SPEED = 0.22  # m/s

RECORDING = Path(__file__).resolve().parents[3] / "shared" / "data" / "lab_scans.npz"
RECORDING_RATE = 10.0  # Hz
SETTLING = 5.0  # s


def placed(
    scan: Scan,
    pose: Pose,
    mount: tuple[float, float, float] = NO_MOUNT,
    front_end: ScanFrontEnd | None = None,
) -> Sweep:
    track = PoseTrack()
    track.add(scan.time, pose)
    return (front_end or ScanFrontEnd(Mount(*mount))).place(scan, track)


class Rig:
    """A sensor behind a simulated scanner."""

    def __init__(
        self, area: Ball, *, seed: int = 0, margin: float = 0.0, scanner: ScannerModel = LDS_01
    ) -> None:
        self.sensor = ScanSensor(area, margin)
        self.scanner = Scanner(scanner, NO_MOUNT, np.random.default_rng(seed))
        self.front_end = ScanFrontEnd(Mount())
        self.time = 0.0

    def sweep(self, pose: Pose, solids: Sequence[ConvexSet]) -> Sweep:
        self.time += 1.0 / self.scanner.model.rate
        return placed(self.scanner.scan(self.time, pose, solids), pose, front_end=self.front_end)

    def look(
        self, seconds: float, pose: Pose, solids: Sequence[ConvexSet], others: Sequence[Ball] = ()
    ) -> None:
        for _ in range(round(seconds * self.scanner.model.rate)):
            self.sensor.observe(self.sweep(pose, solids), others)


def random_object(kind: str, rng: np.random.Generator) -> ConvexSet:
    """From 0.3 m to 1.2 m across, about the origin."""
    half, yaw = rng.uniform(0.15, 0.6, 2), rng.uniform(0.0, math.tau)
    if kind == "disc":
        return Ball([0.0, 0.0], half[0])
    if kind == "ellipse":
        return Ellipsoid([0.0, 0.0], half, yaw)
    if kind == "box":
        return Box([0.0, 0.0], 2.0 * half, yaw)
    corners = int(rng.integers(3, 8))
    angles = (np.arange(corners) + rng.uniform(-0.3, 0.3, corners)) * math.tau / corners
    return Polytope(rotate(np.column_stack([np.cos(angles), np.sin(angles)]) * half, yaw))


class Trial(NamedTuple):
    """Errors of the sight line to the object: degrees, and metres too long."""

    angle: float
    range: float
    shortest_angle: float
    shortest_range: float
    uncertainty: float
    """The sensor's own figure for its angle, in degrees."""


def sight_errors(position: Array, found: Array, exact: Array) -> tuple[float, float]:
    sight, true_sight = complex(*(found - position)), complex(*(exact - position))
    return abs(math.degrees(np.angle(sight / true_sight))), abs(sight) - abs(true_sight)


def trial(kind: str, distances: tuple[float, float], speed: float, seed: int) -> Trial:
    """Five seconds in view, on a straight line that ends within `distances` of the object."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    shape = random_object(kind, rng)
    area = Ball(shape.center + rng.uniform(-0.1, 0.1, 2), shape.reach + 0.3)
    path = _path(shape, distances, speed, rng)
    rig, yaw = Rig(area, seed=seed), rng.uniform(0.0, math.tau)
    for position in path:
        sweep = rig.sweep(Pose(position, yaw), [shape])
        rig.sensor.observe(sweep, ())
    exact = shape.project(position)
    return Trial(
        *sight_errors(position, rig.sensor.project(position, rig.time), exact),
        *sight_errors(position, shortest_return(sweep, area), exact),
        math.degrees(rig.sensor.angle_uncertainty(position) or 0.0),
    )


def _path(
    shape: ConvexSet, distances: tuple[float, float], speed: float, rng: np.random.Generator
) -> list[Array]:
    far = rotate(vector([shape.reach + np.mean(distances), 0.0]), rng.uniform(0.0, math.tau))
    foot = shape.project(far)
    end = foot + (far - foot) * rng.uniform(*distances) / shape.distance(far)
    while True:
        velocity = rotate(vector([speed, 0.0]), rng.uniform(0.0, math.tau))
        path = [end - velocity * ago for ago in np.arange(0.0, SETTLING, 1.0 / LDS_01.rate)[::-1]]
        if all(0.3 <= shape.distance(position) <= 3.0 for position in path):
            return path


def shortest_return(sweep: Sweep, area: Ball) -> Array:
    """Of those in the search area; its centre if there is none."""
    points = sweep.points()
    points = points[np.hypot(*(points - area.center).T) <= area.radius]
    if not len(points):
        return area.center
    shortest: Array = points[np.hypot(*(points - sweep.origins[0]).T).argmin()]
    return shortest


class Target(NamedTuple):
    """Something in the recording."""

    name: str
    scanner: str
    near: tuple[float, float]
    within: float
    flat: bool = True


PANEL = Target("panel", "front", (-0.03, 2.27), 0.33)
TARGETS = (
    PANEL,
    Target("long wall, square on", "front", (0.1, -2.85), 0.6),
    Target("long wall, 2.4 m of it", "front", (0.1, -2.85), 1.2),
    Target("long wall, aslant", "front", (1.5, -2.81), 0.5),
    Target("far panel", "front", (4.57, -1.85), 0.35),
    Target("post", "front", (1.0, 1.18), 0.2, flat=False),
    Target("long wall, square on", "rear", (0.0, 2.82), 0.6),
    Target("long wall, 2.4 m of it", "rear", (0.0, 2.82), 1.2),
    Target("long wall, aslant", "rear", (-1.0, 2.8), 0.5),
    Target("cabinet", "rear", (0.83, -2.11), 0.45),
    Target("slanted board", "rear", (1.52, -0.72), 0.28),
    Target("small board", "rear", (0.08, -1.08), 0.12),
)


def recorded_sweeps(scanner: str) -> Iterator[Sweep]:
    with np.load(RECORDING) as data:
        fields = {
            key: float(data[key])
            for key in ("angle_min", "angle_increment", "range_min", "range_max")
        }
        rows = data[scanner].astype(np.float64)
    front_end = ScanFrontEnd(Mount())
    for index, ranges in enumerate(rows):
        yield placed(
            Scan(time=index / RECORDING_RATE, ranges=ranges, **fields),
            Pose(np.zeros(2)),
            front_end=front_end,
        )


def reference(target: Target, sweeps: Sequence[Sweep]) -> Array:
    """The nearest point of a line through each beam's median range, or of those medians' hull."""
    ranges = np.array([sweep.ranges for sweep in sweeps])
    steady = np.isnan(ranges).mean(axis=0) < 0.5
    points = np.nanmedian(ranges[:, steady], axis=0)[:, None] * sweeps[0].directions[steady]
    points = points[np.hypot(*(points - target.near).T) <= target.within]
    if target.flat:
        middle = points.mean(axis=0)
        along = np.linalg.svd(points - middle)[2][0]
        points = middle + np.outer((points - middle) @ along, along)
    return Polytope(points).project(np.zeros(2))


def replay(target: Target, sweeps: Sequence[Sweep]) -> tuple[Array, Array]:
    """How far the projection and the shortest return miss the reference, once settled."""
    area, goal = Ball(target.near, target.within), reference(target, sweeps)
    sensor, misses = ScanSensor(area, 0.0), []
    for sweep in sweeps:
        sensor.observe(sweep, ())
        if sweep.time >= SETTLING:
            found = sensor.project(np.zeros(2), sweep.time), shortest_return(sweep, area)
            misses.append([math.dist(point, goal) for point in found])
    ours, shortest = np.array(misses).T
    return ours, shortest
