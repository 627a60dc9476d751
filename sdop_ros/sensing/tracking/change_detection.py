"""Noticing a move that is smaller than the noise of any one return."""

from collections import deque

import numpy as np

from sdop_ros.geometry import Array, norm
from sdop_ros.sensing.fitting.model import Misfit

_LEAST_MOVE = 0.015  # m
_SCANS = 12
_SIGMAS = 6.0
_SCANS_OF_SCATTER = 100
_LEAST_SCATTER = 1e-4**2  # m²
# Sliding along a flat face cannot be measured, so it is damped.
_DAMPING = 0.05


class ChangeDetector:
    """Tests the returns' mean offset from the model against its scatter from scan to scan.

    The scatter is measured, so a jittery pose is not taken for a move.
    """

    def __init__(self) -> None:
        self.moved = False
        self._offsets: deque[Array] = deque(maxlen=_SCANS)
        self._scatter = np.zeros((2, 2))
        self._changes = 0

    def add(self, misfit: Misfit) -> None:
        """Take one scan's returns, as they lie against the model."""
        offset = _offset(misfit)
        if self._offsets:
            # Successive differences barely feel the step that is being looked for.
            change = offset - self._offsets[-1]
            self._changes = min(self._changes + 1, _SCANS_OF_SCATTER)
            self._scatter += (np.outer(change, change) / 2.0 - self._scatter) / self._changes
        self._offsets.append(offset)
        mean = np.sum(self._offsets, axis=0) / _SCANS
        self.moved = self._changes > 2 * _SCANS and self._is_significant(mean)

    def _is_significant(self, mean: Array) -> bool:
        if norm(mean) < _LEAST_MOVE:
            return False
        covariance = (self._scatter + _LEAST_SCATTER * np.eye(2)) / _SCANS
        return bool(mean @ np.linalg.solve(covariance, mean) > _SIGMAS**2)


def _offset(misfit: Misfit) -> Array:
    """The translation that would best bring a model onto its surface points."""
    weights = misfit.weights
    weighted = misfit.normals.T * (weights / weights.sum())
    stiffness = weighted @ misfit.normals + _DAMPING * np.eye(2)
    offset: Array = np.linalg.solve(stiffness, weighted @ misfit.gaps)
    return offset
