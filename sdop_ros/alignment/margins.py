"""How much further two robots keep from each other because their poses may disagree."""

import math
from collections.abc import Iterable

from sdop_ros.alignment.estimation.estimator import ALIGNED_WITHIN
from sdop_ros.alignment.message import RobotState

_SIGMAS = 3.0
# Where the accuracy is only assumed, a nearer robot shows in the scan, and is avoided as seen.
_ASSUMED_MARGIN = 0.15  # m
_SIDE_BY_SIDE = 1.0  # m


def margin(own: RobotState, other: RobotState, uncertainty: float, clearance: float) -> float:
    """`uncertainty` is the filter's, or inf if it does not hold the other robot."""
    stated = _SIGMAS * math.hypot(own.accuracy * own.stated, other.accuracy * other.stated)
    if not (own.scans or other.scans):
        return stated
    unseen = stated if own.stated and other.stated else max(stated, _ASSUMED_MARGIN)
    uncertainty = math.hypot(uncertainty, own.noise, other.noise)
    # The clearance is for other errors, which are independent of this one.
    return min(math.hypot(_SIGMAS * uncertainty, clearance) - clearance, unseen)


def reach_of_error(own: RobotState, scans: int, uncertainties: Iterable[float]) -> float:
    """How far a robot may be from where the others take it to be, given the filter's figures."""
    if not scans:
        return _SIGMAS * own.accuracy * own.stated
    return min(_SIGMAS * min(uncertainties, default=own.accuracy), _SIDE_BY_SIDE)


def will_remain(uncertainty: float, gap: float) -> bool:
    """Whether an uncertainty will outlast the approach, since the robots are already near."""
    return uncertainty >= ALIGNED_WITHIN and gap < _SIDE_BY_SIDE
