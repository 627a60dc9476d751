"""What a protocol may ask about its robot's region."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from sdop_ros.diagnosis import Diagnosis
from sdop_ros.geometry import Array, Ball, ConvexSet
from sdop_ros.laser.scan import Sweep


class Sensor(ABC):
    """A robot's whole knowledge of its region. A subclass needs only `project`."""

    oblique = False
    """Whether `project` may give a boundary point other than the nearest that it knows."""

    resolution = 0.0
    """How far, in metres, noise alone may move the boundary from one call to the next."""

    seen = True
    """Whether the robot has found its region yet."""

    gain = 0.0
    """The share, from 0 to 1, that the latest scan has in where it holds its region to be."""

    @abstractmethod
    def project(self, point: Array, t: float) -> Array:
        """Pa_i of Definition 3.1 at the fleet's time t: `point` itself inside the region."""

    def observe(self, sweep: Sweep, others: Sequence[Ball]) -> None:  # noqa: B027
        """Learn from a scan. `others` are circles that hold the other robots."""

    def outline(self) -> Array | None:
        """The boundary learnt so far, as rows of points in order, for drawing."""
        return None

    def diagnose(self) -> Diagnosis:
        return Diagnosis()


class ExactSensor(Sensor):
    def __init__(self, region: ConvexSet) -> None:
        self._region = region

    def project(self, point: Array, t: float) -> Array:
        return self._region.project(point)
