"""A map's occupied cells as solid squares, for scanning them and for measuring clearance."""

import math

import numpy as np
from numpy.typing import NDArray

from sdop_ros.geometry import Array, rotate
from sdop_ros.maps.occupancy_map import OCCUPIED, OccupancyMap

# Rays are followed this many cells at a time, since most of them end early.
_STRETCH = np.arange(32.0)
_TINY = 1e-12


class Walls:
    """Unknown cells and everything off the map are empty."""

    def __init__(self, building: OccupancyMap) -> None:
        # Imported late, so that a simulator without a map loads no scipy.
        from scipy.spatial import cKDTree

        self._map = building.known
        # Every index beyond the map is clipped onto this empty rim.
        self._solid = np.pad(self._map.cells == OCCUPIED, 1)
        self._surface = cKDTree(self._map.to_grid(self._map.wall_surface()))

    def distance(self, point: Array) -> float:
        """To the nearest wall: 0 within one, and inf if the map has none."""
        if not self._surface.n:
            return math.inf
        if self._map.at(point[None])[0] == OCCUPIED:
            return 0.0
        at = self._map.to_grid(point)
        # The nearest square need not be the one with the nearest centre.
        near = self._surface.query_ball_point(at, self._surface.query(at)[0] + 0.25)
        gaps = np.maximum(np.abs(self._surface.data[near] - at) - 0.5, 0.0)
        return self._map.resolution * float(np.hypot(*gaps.T).min())

    def cast_rays(self, origins: Array, directions: Array, reach: float) -> Array:
        """How far each ray runs along its unit vector to a wall, or inf if none is within `reach`.

        `origins` is one point, or one for each ray.
        """
        starts = np.broadcast_to(self._map.to_grid(origins) + 1.0, directions.shape)
        steps = rotate(directions, -self._map.origin.yaw)
        steps = np.where(np.abs(steps) < _TINY, _TINY, steps)
        size = np.array(self._solid.shape[::-1])
        farthest_corner = np.hypot(*np.maximum(starts, size - starts).T)
        limits = np.minimum(reach / self._map.resolution, farthest_corner)
        ranges = _enter_columns(self._solid, starts, steps, limits)
        across = _enter_columns(
            self._solid.T, starts[:, ::-1], steps[:, ::-1], np.minimum(limits, ranges)
        )
        ranges = np.minimum(ranges, across)
        ranges[_is_solid(self._solid, starts[:, 0], starts[:, 1])] = 0.0
        return self._map.resolution * ranges


def _enter_columns(solid: NDArray[np.bool_], starts: Array, steps: Array, limits: Array) -> Array:
    """Where each ray first enters a solid cell through its left or right side. All is in cells."""
    ranges: Array = np.full(len(starts), np.inf)
    (x, y), (dx, dy) = starts.T, steps.T
    signs, lines = np.sign(dx), np.floor(x) + (dx > 0.0)
    rays = np.arange(len(starts))
    while len(rays := rays[(lines[rays] - x[rays]) / dx[rays] <= limits[rays]]):
        sign = signs[rays, None]
        crossed = lines[rays, None] + sign * _STRETCH
        along = (crossed - x[rays, None]) / dx[rays, None]
        hits = _is_solid(solid, crossed + 0.5 * sign, y[rays, None] + along * dy[rays, None])
        ended = hits.any(axis=1)
        ranges[rays[ended]] = along[ended, hits[ended].argmax(axis=1)]
        rays = rays[~ended]
        lines += signs * len(_STRETCH)
    return np.where(ranges <= limits, ranges, np.inf)


def _is_solid(solid: NDArray[np.bool_], x: Array, y: Array) -> NDArray[np.bool_]:
    height, width = solid.shape
    rows, columns = y.clip(0, height - 1).astype(np.intp), x.clip(0, width - 1).astype(np.intp)
    return solid[rows, columns]
