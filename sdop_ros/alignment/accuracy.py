"""How far off a pose source may be."""

from typing import NamedTuple


class PoseAccuracy(NamedTuple):
    """Standard deviations: of each coordinate in metres, and of the heading in radians."""

    position: float
    yaw: float
