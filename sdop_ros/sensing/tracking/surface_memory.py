"""A memory of bounded size: returns, averaged by the ray that they came along.

A range is noisy and a ray is not. Averaging by where returns land would sort the noise into a
thick shell, and the object would grow. Averaging by ray makes each point better with every scan.
"""

import math
from collections.abc import Sequence

import numpy as np

from sdop_ros.geometry import Array, norm
from sdop_ros.geometry.vectors import Mask
from sdop_ros.sensing.fitting.surface_points import SurfacePoints

MAX_SURFACE_POINTS = 400

_SECTORS = 36
_FINEST_PITCH = 0.02  # m
# Rays are grouped about as finely as a one-degree scanner parts them.
_PITCH_PER_METRE = 0.02
_UPDATES_AVERAGED = 150
# Rays are neighbours within this angle and this distance.
_NEAR_ANGLE = math.tau / 12
_NEAR = 0.08  # m


class SurfaceMemory:
    def __init__(self, pivot: Array, radius: float) -> None:
        """Rays are told apart by their direction, and by how they pass `pivot`."""
        self.pivot = pivot
        self.scans = 0
        self._finest = max(_FINEST_PITCH, 4.0 * radius / MAX_SURFACE_POINTS)
        self._keys = np.zeros(0, dtype=np.int64)
        # Each row: the weight, and the weighted sums of point, direction and width.
        self._sums = np.zeros((0, 6))

    def __len__(self) -> int:
        return len(self._keys)

    @property
    def weight(self) -> float:
        """The sum of the inverse variances of the returns that it holds."""
        return float(self._sums[:, 0].sum())

    def surface(self) -> SurfacePoints:
        weights = self._sums[:, 0]
        means = self._sums / weights[:, None]
        directions = means[:, 3:5] / np.hypot(means[:, 3], means[:, 4])[:, None]
        return SurfacePoints(means[:, 1:3], directions, 1.0 / weights, means[:, 5])

    def add(self, scans: Sequence[tuple[Array, SurfacePoints]]) -> None:
        """Take in the returns of some scans, each with its scanner's position."""
        self.scans += len(scans)
        returns = SurfacePoints(
            *map(np.concatenate, zip(*(scan for _, scan in scans), strict=True))
        )
        keys = [self._keys_of(origin, scan.directions) for origin, scan in scans]
        old = len(self)
        self._keys, rows = np.unique(np.concatenate([self._keys, *keys]), return_inverse=True)
        sums, fresh = np.zeros((2, len(self), 6))
        sums[rows[:old]] = self._sums
        values = [np.ones(len(returns.points)), returns.points, returns.directions, returns.widths]
        np.add.at(fresh, rows[old:], np.column_stack(values) / returns.variances[:, None])
        sums += fresh
        hit = fresh[:, 0] > 0.0
        sums[hit] *= np.minimum(1.0, _UPDATES_AVERAGED * fresh[hit, :1] / sums[hit, :1])
        self._sums = sums
        if len(self) > MAX_SURFACE_POINTS:
            self._thin_out(hit)

    def keep(self, kept: Mask) -> None:
        self._keys, self._sums = self._keys[kept], self._sums[kept]

    def _keys_of(self, origin: Array, directions: Array) -> np.ndarray:
        x, y = offset = self.pivot - origin
        level = math.floor(math.log2(max(1.0, _PITCH_PER_METRE * norm(offset) / self._finest)))
        passing = (directions[:, 0] * y - directions[:, 1] * x) / (self._finest * 2**level)
        turns = np.arctan2(directions[:, 1], directions[:, 0]) / math.tau
        sectors = np.floor(turns * _SECTORS) % _SECTORS
        keys: np.ndarray = ((np.rint(passing) * _SECTORS + sectors) * 64 + level).astype(np.int64)
        return keys

    def _thin_out(self, just_seen: Mask) -> None:
        """Drop the surface points that add least to their neighbours, so that no side is lost."""
        surface = self.surface()
        (x, y), (dx, dy) = (surface.points - self.pivot).T, surface.directions.T
        lanes = np.floor((dx * y - dy * x) / _NEAR) + 1j * np.floor(
            np.arctan2(dy, dx) / _NEAR_ANGLE
        )
        _, places = np.unique(lanes, return_inverse=True)
        weights = 1.0 / surface.variances
        worth = weights / np.bincount(places, weights)[places]
        worth += just_seen
        kept = np.zeros(len(self), dtype=bool)
        kept[np.argsort(-worth, kind="stable")[:MAX_SURFACE_POINTS]] = True
        self.keep(kept)
