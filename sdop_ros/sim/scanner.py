"""A simulated laser scanner."""

import math
from collections.abc import Iterable

import numpy as np

from sdop_ros.geometry import Array, ConvexSet, Pose, norm, vector
from sdop_ros.scenario import ScannerModel
from sdop_ros.sensing import Scan


class Scanner:
    def __init__(
        self, model: ScannerModel, mount: tuple[float, float, float], rng: np.random.Generator
    ) -> None:
        self.model = model
        self._mount = Pose(vector(mount[:2]), mount[2])
        self._rng = rng
        whole_circle = math.isclose(model.field_of_view, math.tau, rel_tol=1e-3)
        self._increment = model.field_of_view / (model.beams - (0 if whole_circle else 1))
        self._first = 0.0 if whole_circle else -model.field_of_view / 2.0
        self._angles = self._first + self._increment * np.arange(model.beams)

    def scan(self, time: float, base: Pose, solids: Iterable[ConvexSet]) -> Scan:
        return Scan(
            time=time,
            ranges=self._measured(self._true_ranges(base.compose(self._mount), solids)),
            angle_min=_single(self._first),
            angle_increment=_single(self._increment),
            range_min=_single(self.model.range_min),
            range_max=_single(self.model.range_max),
        )

    def _true_ranges(self, scanner: Pose, solids: Iterable[ConvexSet]) -> Array:
        angles = self._angles + scanner.yaw
        directions = np.column_stack([np.cos(angles), np.sin(angles)])
        ranges = np.full(len(angles), np.inf)
        for solid in solids:
            if norm(solid.center - scanner.position) - solid.reach < self.model.range_max:
                ranges = np.minimum(ranges, solid.cast_rays(scanner.position, directions))
        return ranges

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


def _single(value: float) -> float:
    """As a LaserScan carries it, so that a run over ROS sees the very same scan."""
    return float(np.float32(value))
