"""How well a fitted boundary is known.

A bootstrap refits it with fresh noise, drawing each replica's model by the Akaike weights. A
second term allows for corners between beams and for sides that were never seen. `ScanSensor` adds
the scatter of the object's shifts, and the uncertainty of the pose.
"""

import math

import numpy as np

from sdop_ros.geometry import Array, ConvexSet, norm
from sdop_ros.sensing.fitting.model import Model, parameter_price
from sdop_ros.sensing.fitting.model_selection import every_fit

_REPLICAS = 10
_AKAIKE_PRICE = 2.0


def standard_error(model: Model) -> float:
    """Of the boundary's position, in metres, on average over the points."""
    return math.sqrt(model.parameters / float((1.0 / model.misfit.variances).sum()))


class Bootstrap:
    """Boundaries that might as well have been found, over noise and over kinds of model."""

    def __init__(self, model: Model) -> None:
        self._model, self._shape, self._replicas = model, model.seen_part(), _replicas(model)

    def angle_deviation(self, point: Array) -> float | None:
        """The standard deviation of the direction from `point` to its projection."""
        sight = self._shape.project(point) - point
        if (distance := norm(sight)) == 0.0:
            return None
        sights = np.array([replica.project(point) - point for replica in self._replicas])
        angles = np.arctan2(sights @ (-sight[1], sight[0]), sights @ sight)
        unseen = math.atan2(self._unseen(sight / distance), distance)
        return math.sqrt(float(np.mean(angles**2)) + unseen**2)

    def _unseen(self, direction: Array) -> float:
        """How far sideways the parts that no beam met may put the nearest point."""
        surface = self._model.surface
        # A corner or an end lies anywhere between two beams.
        between = 0.0 if self._model.name == "circle" else surface.widths.min() / math.sqrt(12.0)
        # From a new direction, the nearest point may be on a side that was never seen.
        cosine = min(max(float((surface.directions @ direction).max()), 0.0), 1.0)
        size = norm(np.ptp(surface.points, axis=0))
        return math.hypot(between, math.sqrt(1.0 - cosine**2) * size / math.sqrt(12.0))


def _replicas(model: Model) -> list[ConvexSet]:
    surface, rng = model.surface, np.random.default_rng(0)
    rivals = [model, *every_fit(surface)]
    # The high price of a parameter keeps the choice steady. The odds follow Akaike's lower one.
    rebate = parameter_price(surface) - _AKAIKE_PRICE
    costs = np.array([rival.cost - rebate * rival.parameters for rival in rivals])
    odds = np.cumsum(np.exp((costs.min() - costs) / 2.0))
    drawn = np.searchsorted(odds / odds[-1], (np.arange(_REPLICAS) + 0.5) / _REPLICAS)
    errors = rng.standard_normal((_REPLICAS, len(surface.points), 1)) * surface.directions
    errors *= np.sqrt(surface.variances)[:, None]
    return [
        rivals[kind].against(surface._replace(points=surface.points + error)).refined().seen_part()
        for kind, error in zip(drawn, errors, strict=True)
    ]
