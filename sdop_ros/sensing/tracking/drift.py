"""How far a remembered object has been shifted to follow the errors of the robot's pose."""

import math

import numpy as np

from sdop_ros.geometry import Array, norm
from sdop_ros.sensing.tracking.registration import Shift
from sdop_ros.sensing.tracking.scan_merging import MERGED_SCANS

# A pose may be off by this much from where it has lately been. More is a move of the object.
_POSITION_GATE = 0.1  # m
_HEADING_GATE = math.radians(5.0)
_SCANS_AVERAGED = 40
# A shift is real at once beyond the first of these, and beyond the second if it lasts.
_SURE_SIGMAS, _LIKELY_SIGMAS = 4.0, 2.0


class Drift:
    def __init__(self) -> None:
        self.offset = np.zeros(2)
        """From the frame that the object is remembered in to the frame of the poses."""
        self._mean = np.zeros(2)
        self._variance = 0.0
        self._scans = 0
        self._likely_scans = 0
        self._scans_to_follow = 0

    @property
    def suspected(self) -> bool:
        """Whether the latest scans show a shift that is not yet sure."""
        return self._likely_scans > 0

    @property
    def following(self) -> bool:
        """Whether a real shift is recent. It takes several scans to show in full once merged."""
        return self._scans_to_follow > 0

    def is_real(self, shift: Shift, merged_scans: int) -> bool:
        """Test one scan's shift against noise."""
        self._likely_scans = self._likely_scans + 1 if shift.sigmas > _LIKELY_SIGMAS else 0
        real = shift.sigmas > _SURE_SIGMAS or self._likely_scans > MERGED_SCANS
        if real:
            self._likely_scans = 0
        self._scans_to_follow = merged_scans if real else max(self._scans_to_follow - 1, 0)
        return real

    @property
    def deviation(self) -> float:
        """The standard deviation, along one axis, of where the scans have put the object."""
        return math.sqrt(self._variance)

    @staticmethod
    def gate(distance: float) -> float:
        """How far errors of pose may shift an object at this distance."""
        return _POSITION_GATE + _HEADING_GATE * distance

    def excursion(self, shift: Array) -> float:
        """How far a shift would take the object from its recent mean place.

        This grows quickly for a passer-by, although each of its steps is as small as a pose's.
        """
        return norm(self.offset + shift - self._mean)

    def add(self, shift: Array, share: float) -> None:
        """Take in the shift that one scan shows, and follow a share of it."""
        self._scans = min(self._scans + 1, _SCANS_AVERAGED)
        error = self.offset + shift - self._mean
        self._variance += (float(error @ error) / 2.0 - self._variance) / self._scans
        self._mean = self._mean + error / _SCANS_AVERAGED
        if shift.any():
            self.offset = self.offset + share * shift
