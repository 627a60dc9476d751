"""The measurements that a boundary is fitted to."""

from typing import NamedTuple

from sdop_ros.geometry import Array
from sdop_ros.geometry.vectors import Mask


class SurfacePoints(NamedTuple):
    """Points of the boundary, each uncertain along the direction that it was seen in."""

    points: Array
    directions: Array
    variances: Array
    widths: Array
    """How far apart the beams were there."""

    def only(self, chosen: Mask) -> "SurfacePoints":
        return SurfacePoints(*(column[chosen] for column in self))
