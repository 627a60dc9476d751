"""Running the sensor class that a scenario names."""

from collections.abc import Callable, Sequence
from copy import deepcopy

from sdop_ros.diagnosis import Diagnosis
from sdop_ros.geometry import Array, Ball
from sdop_ros.laser.scan import Sweep
from sdop_ros.plugin import BadOutputError, Containment, checked_numbers, checked_point
from sdop_ros.sensing.sensor import Sensor


class PluginSensor(Sensor):
    """It copies what passes in and out. If the plugin raises, it is never called again."""

    def __init__(self, class_name: str, make: Callable[[], Sensor]) -> None:
        self._containment = Containment(f"the sensor {class_name}")
        with self._containment.catching():
            self._plugin = make()
            self._take_state()

    @property
    def failure(self) -> str | None:
        return self._containment.failure

    def project(self, point: Array, t: float) -> Array:
        if self.failure is None:
            with self._containment.catching():
                projection = self._plugin.project(point.copy(), t)
                self._take_state()
                return checked_point(projection, len(point), "a projection")
        return point

    def observe(self, sweep: Sweep, others: Sequence[Ball]) -> None:
        if self.failure is None:
            with self._containment.catching():
                self._plugin.observe(deepcopy(sweep), deepcopy(others))
                self._take_state()

    def outline(self) -> Array | None:
        if self.failure is None:
            with self._containment.catching():
                if (outline := self._plugin.outline()) is not None:
                    points = checked_numbers(outline, "an outline")
                    if points.ndim != 2 or points.shape[1] not in (2, 3):
                        raise BadOutputError("gave an outline that is not rows of points")
                    return points
        return None

    def diagnose(self) -> Diagnosis:
        if self.failure is None:
            with self._containment.catching():
                return Diagnosis() + self._plugin.diagnose()
        return Diagnosis()

    def _take_state(self) -> None:
        plugin = self._plugin
        self.seen, self.oblique = bool(plugin.seen), bool(plugin.oblique)
        self.resolution = float(checked_numbers(plugin.resolution, "a resolution"))
