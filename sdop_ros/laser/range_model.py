"""How noisy a scanner's ranges are, and between which ranges it can be believed."""

import math
from typing import NamedTuple

import numpy as np

from sdop_ros.geometry import Array

_LEAST_NOISE = 0.003  # m
# Noise is a share of the range, but shrinks no further below this one.
_CLOSE = 0.3  # m
# An LDS-02 claims 0 to 100 m and reaches 0.16 to 8 m, so a claim counts only within these.
_SURE_FROM, _SURE_TO = 0.17, 3.2  # m
_SURE_SHARE = 0.9
_NOISE_SAMPLES = 500
# The median size of a second difference of unit normal noise.
_MEDIAN_SECOND_DIFFERENCE = 0.6745 * math.sqrt(6.0)


class RangeModel(NamedTuple):
    """The defaults are an LDS-01's."""

    noise_share: float = 0.035
    """The standard deviation of a return, as a share of its range."""
    blind_range: float = _SURE_FROM
    """Nearer than this, an object may give no return."""
    reach: float = _SURE_TO
    """Within this range, an object that is there can be expected to give returns."""

    def noise(self, ranges: Array) -> Array:
        """The standard deviation of one return at each range."""
        return np.maximum(self.noise_share * np.maximum(ranges, _CLOSE), _LEAST_NOISE)

    def noise_at(self, distance: float) -> float:
        return max(self.noise_share * max(distance, _CLOSE), _LEAST_NOISE)


class RangeModelEstimator:
    """Most of a scan is smooth, so its typical second difference measures the noise."""

    def __init__(self) -> None:
        self._noise_share = RangeModel().noise_share
        self._samples = 0

    def update(self, ranges: Array, range_min: float, range_max: float) -> RangeModel:
        """Learn from one scan's ranges, which are NaN where a beam gave none."""
        differences = np.abs(np.diff(ranges, 2)) / np.maximum(ranges[1:-1], _CLOSE)
        differences = differences[~np.isnan(differences)]
        if len(differences):
            self._samples = min(self._samples, _NOISE_SAMPLES) + len(differences)
            change = median(differences) / _MEDIAN_SECOND_DIFFERENCE - self._noise_share
            self._noise_share += change * len(differences) / self._samples
        return RangeModel(
            noise_share=self._noise_share,
            blind_range=max(_SURE_FROM, range_min / _SURE_SHARE),
            reach=min(_SURE_TO, _SURE_SHARE * range_max),
        )


def median(values: Array) -> float:
    """Several times faster than numpy's on a short array."""
    ordered = np.sort(values)
    return float(ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2.0
