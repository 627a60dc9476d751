"""A simulated laser scanner."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from sdop_ros.geometry import Array, ConvexSet, Pose, norm, vector
from sdop_ros.geometry.vectors import Indices
from sdop_ros.laser import PoseTrack, Scan
from sdop_ros.maps.walls import Walls
from sdop_ros.scenario import ScannerModel

# Within one, a moving scanner is taken to stand in one place. It still turns from beam to beam.
_SECTORS = 12


class MovingDiscs(NamedTuple):
    """What a scanner sees of other robots, one row each."""

    centers: Array
    velocities: Array
    radii: Array


class Scanner:
    def __init__(
        self,
        model: ScannerModel,
        mount: tuple[float, float, float],
        rng: np.random.Generator,
        *,
        upside_down: bool = False,
        walls: Walls | None = None,
    ) -> None:
        self._walls = walls
        self.model = model
        self._mount = Pose(vector(mount[:2]), mount[2])
        self._rng = rng
        whole_circle = math.isclose(model.field_of_view, math.tau, rel_tol=1e-3)
        self._increment = model.field_of_view / (model.beams - (0 if whole_circle else 1))
        self._first = 0.0 if whole_circle else -model.field_of_view / 2.0
        angles = self._first + self._increment * np.arange(model.beams)
        self._angles = -angles if upside_down else angles
        self._sector_size = math.ceil(model.beams / _SECTORS)

    def scan(
        self, time: float, base: Pose, solids: Iterable[ConvexSet], discs: MovingDiscs | None = None
    ) -> Scan:
        """A scan that takes no time."""
        origin, yaw = base.compose(self._mount)
        directions = _directions(self._angles + yaw)
        ranges = _enter_discs(
            np.broadcast_to(origin, directions.shape), directions, discs, np.zeros(len(directions))
        )
        for solid in self._in_range(origin, solids):
            ranges = np.minimum(ranges, solid.cast_rays(origin, directions))
        return self._message(time, self._up_to_walls(origin, directions, ranges), 0.0)

    def sweep(
        self,
        time: float,
        track: PoseTrack,
        solids: Iterable[ConvexSet],
        discs: MovingDiscs | None,
    ) -> Scan:
        """A scan that ends at `time` with its first beam, as an LDS-01's does."""
        time_increment = -abs(self._increment) / (math.tau * self.model.rate)
        delays = time_increment * np.arange(self.model.beams, dtype=np.float64)
        x, y, yaws = track.at(time + delays).T
        (forward, left), cos, sin = self._mount.position, np.cos(yaws), np.sin(yaws)
        origins = np.column_stack([x + cos * forward - sin * left, y + sin * forward + cos * left])
        directions = _directions(self._angles + self._mount.yaw + yaws)
        ranges = _enter_discs(origins, directions, discs, delays)
        travel = norm(origins[-1] - origins[0])
        for solid in self._in_range(origins[0], solids):
            for beams in self._sectors_toward(solid, origins[0], directions, travel):
                met = solid.cast_rays(origins[beams[len(beams) // 2]], directions[beams])
                ranges[beams] = np.minimum(ranges[beams], met)
        return self._message(time, self._up_to_walls(origins, directions, ranges), time_increment)

    def _up_to_walls(self, origins: Array, directions: Array, ranges: Array) -> Array:
        if self._walls is None:
            return ranges
        return np.minimum(ranges, self._walls.cast_rays(origins, directions, self.model.range_max))

    def _in_range(self, origin: Array, solids: Iterable[ConvexSet]) -> list[ConvexSet]:
        return [s for s in solids if norm(s.center - origin) - s.reach < self.model.range_max]

    def _sectors_toward(
        self, solid: ConvexSet, origin: Array, directions: Array, travel: float
    ) -> list[np.ndarray]:
        """The beams that may meet `solid`, in runs that are no longer than a sector."""
        offset = solid.center - origin
        tangent = norm(offset) ** 2 - (solid.reach + travel) ** 2
        least = math.sqrt(tangent) if tangent > 0.0 else -math.inf
        beams = np.flatnonzero(directions @ offset >= least)
        runs = []
        while len(beams):
            count = np.searchsorted(beams, beams[0] + self._sector_size) if travel else len(beams)
            runs.append(beams[:count])
            beams = beams[count:]
        return runs

    def _message(self, time: float, true_ranges: Array, time_increment: float) -> Scan:
        return Scan(
            time=time,
            ranges=self._measured(true_ranges),
            angle_min=_single(self._first),
            angle_increment=_single(self._increment),
            range_min=_single(self.model.range_min),
            range_max=_single(self.model.range_max),
            time_increment=_single(time_increment),
        )

    def _measured(self, ranges: Array) -> Array:
        """As an LDS-01 reports them: single precision, and 0 for no return."""
        model, rng = self.model, self._rng
        ranges = np.where((ranges >= model.range_min) & (ranges <= model.range_max), ranges, np.nan)
        spread = np.where(ranges > model.noise_beyond, model.noise_share * ranges, model.noise)
        ranges = ranges + spread * rng.standard_normal(len(ranges))
        luck = rng.random(len(ranges))
        strays = rng.uniform(model.range_min, model.range_max, len(ranges))
        ranges = np.where(luck < model.outliers, strays, ranges)
        kept = (
            (ranges >= model.range_min) & (ranges <= model.range_max) & (luck < 1 - model.dropout)
        )
        return np.where(kept, ranges, 0.0).astype(np.float32).astype(np.float64)


def _directions(angles: Array) -> Array:
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _enter_discs(
    origins: Array, directions: Array, discs: MovingDiscs | None, delays: Array
) -> Array:
    """The range at which each beam meets a disc, where that disc is at the beam's time."""
    ranges: Array = np.full(len(directions), np.inf)
    if discs is None or not len(discs.radii):
        return ranges
    rows, beams = _beams_toward(origins, directions, discs, abs(delays[-1]))
    offsets = discs.centers[rows] + discs.velocities[rows] * delays[beams, None] - origins[beams]
    along = np.einsum("ij,ij->i", offsets, directions[beams])
    outside = np.einsum("ij,ij->i", offsets, offsets) - discs.radii[rows] ** 2
    discriminant = along * along - outside
    hit = (discriminant >= 0.0) & ((along > 0.0) | (outside <= 0.0))
    np.minimum.at(ranges, beams[hit], np.maximum(along[hit] - np.sqrt(discriminant[hit]), 0.0))
    return ranges


def _beams_toward(
    origins: Array, directions: Array, discs: MovingDiscs, duration: float
) -> tuple[Indices, Indices]:
    """The pairs of a disc and a beam that may meet while both robots move."""
    offsets = discs.centers - origins[0]
    travel = np.hypot(*discs.velocities.T) * duration + np.hypot(*(origins - origins[0]).T).max()
    tangents = np.einsum("ij,ij->i", offsets, offsets) - (discs.radii + travel) ** 2
    least = np.where(tangents > 0.0, np.sqrt(np.abs(tangents)), -np.inf)
    return np.divmod(np.flatnonzero(offsets @ directions.T >= least[:, None]), len(directions))


def _single(value: float) -> float:
    """As a LaserScan carries it, so that a run over ROS sees the very same scan."""
    return float(np.float32(value))
