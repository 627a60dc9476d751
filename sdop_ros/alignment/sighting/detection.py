"""Finding what could be a robot in a scan: a narrow thing that stands free."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sdop_ros.alignment.transform import to_array
from sdop_ros.geometry import norm
from sdop_ros.geometry.vectors import Indices
from sdop_ros.laser import Sweep
from sdop_ros.laser.range_model import median

# Neighbouring returns lie on one thing if their ranges differ by less than this and the noise.
_STEP_IN_DEPTH = 0.05  # m
_SIGMAS = 4.5
# One beam without a return does not part them.
_BEAMS_APART = 2.5
_RADIUS_SLACK = 0.03  # m


class Detection(NamedTuple):
    """A cluster of returns, taken for the near side of a circle."""

    origin: complex
    center: complex
    radius: float
    time: float
    beams: Indices


class Detector:
    """The returns of one sweep, in order of bearing."""

    def __init__(self, sweep: Sweep) -> None:
        self._sweep = sweep
        bearings = np.arctan2(sweep.directions[:, 1], sweep.directions[:, 0])
        self._order = np.argsort(bearings)
        self._bearings, self._ranges = bearings[self._order], sweep.ranges[self._order]
        self.step = median(np.diff(self._bearings)) if len(bearings) > 1 else 0.0
        """The angle between beams."""

    def detections(self, largest_radius: float) -> list[Detection]:
        hits = np.flatnonzero(~np.isnan(self._ranges))
        if not len(hits) or not self.step > 0.0:
            return []
        bearings, ranges = self._bearings[hits], self._ranges[hits]
        before = np.arange(len(hits)) - 1
        beside = (bearings - bearings[before]) % math.tau < _BEAMS_APART * self.step
        beside[0] &= len(hits) > 1
        deeper = ranges - ranges[before]
        allowed = _STEP_IN_DEPTH + _SIGMAS * self._sweep.range_model.noise(ranges)
        starts = np.flatnonzero(~beside | (np.abs(deeper) > allowed))
        if not len(starts):
            return []
        stops = np.append(starts[1:], starts[0] + len(hits))
        after = stops % len(hits)
        # Beside something nearer, it may be part of a larger thing that is mostly hidden.
        free = ~(beside[starts] & (deeper[starts] > 0.0)) & ~(beside[after] & (deeper[after] < 0.0))
        spans = (bearings[after - 1] - bearings[starts]) % math.tau
        free &= spans * ranges[starts] < 2.0 * (largest_radius + _RADIUS_SLACK)
        free &= ranges[starts] < self._sweep.range_model.reach
        return [
            self._circle(hits[np.arange(start, stop) % len(hits)], span)
            for start, stop, span in zip(
                starts[free], stops[free], spans[free].tolist(), strict=True
            )
        ]

    def sees_past(self, point: complex, radius: float, strangers: Sequence[Detection]) -> bool:
        """Whether all beams toward this circle go well beyond it, or end on one of `strangers`."""
        sweep, model = self._sweep, self._sweep.range_model
        sight = to_array(point) - sweep.origins[0]
        distance = norm(sight)
        if not radius + model.blind_range < distance < model.reach:
            return False
        half = math.asin(radius / distance)
        toward = sweep.directions @ sight > distance * math.cos(half)
        if np.count_nonzero(toward) < 2.0 * half / self.step - 2.0:
            return False
        for stranger in strangers:
            if abs(stranger.center - point) < radius:
                toward[stranger.beams] = False
        beyond = distance + radius + _STEP_IN_DEPTH + 2.0 * model.noise_at(distance)
        return not (sweep.ranges[toward] < beyond).any()

    def _circle(self, rows: Indices, span: float) -> Detection:
        sweep, beams = self._sweep, self._order[rows]
        middle = beams[len(beams) // 2]
        half = min((span + self.step) / 2.0, 1.0)
        # The mean range to the near side of a circle, as a share of the range to its centre.
        share = (
            math.sin(half) / half * (1.0 - math.pi / 4.0 * math.sin(half) * (1.0 + half**2 / 8.0))
        )
        distance = float(self._ranges[rows].sum()) / len(rows) / share
        origin = complex(*sweep.origins[middle].tolist())
        center = origin + cmath.rect(distance, float(self._bearings[rows[0]]) + span / 2.0)
        time = sweep.time if sweep.times is None else float(sweep.times[middle])
        return Detection(origin, center, distance * math.sin(half), time, beams)
