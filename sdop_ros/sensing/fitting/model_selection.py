"""Choosing the simplest convex boundary that explains the points."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from sdop_ros.geometry import ConvexSet
from sdop_ros.sensing.fitting.ellipse_fit import CIRCLE, ELLIPSE, fit_ellipse
from sdop_ros.sensing.fitting.line_extraction import fit_face, fit_faces
from sdop_ros.sensing.fitting.model import Model, parameter_price
from sdop_ros.sensing.fitting.surface_points import SurfacePoints
from sdop_ros.sensing.fitting.thin_cylinder_fit import fit_thin_cylinder

_FIRST_GUESSES: tuple[Callable[[SurfacePoints], Model | None], ...] = (
    partial(fit_ellipse, parameters=CIRCLE),
    fit_faces,
    partial(fit_ellipse, parameters=ELLIPSE),
    fit_face,
    fit_thin_cylinder,
)
# A rival must be cheaper by this much, so that two near equals do not take turns.
_HYSTERESIS = 2.0
_REPLICAS = 10
_AKAIKE_PRICE = 2.0


class ModelSelection:
    """Each update refines the present model and tries just one rival, which bounds its cost."""

    def __init__(self, surface: SurfacePoints) -> None:
        self.model: Model = fit_face(surface).refined()
        self._turn = 0

    def update(self, surface: SurfacePoints) -> None:
        self.model = self.model.against(surface).refined()
        rival = None
        while rival is None:  # A single face always fits.
            rival = _fitted(_FIRST_GUESSES[self._turn], surface)
            self._turn = (self._turn + 1) % len(_FIRST_GUESSES)
        if rival.cost < self.model.cost - _HYSTERESIS:
            self.model = rival


def _fitted(
    first_guess: Callable[[SurfacePoints], Model | None], surface: SurfacePoints
) -> Model | None:
    model = first_guess(surface)
    return model and model.refined().refined()


def standard_error(model: Model) -> float:
    """Of the boundary's position, in metres, on average over the points."""
    return math.sqrt(model.parameters / float((1.0 / model.misfit.variances).sum()))


def replicas(model: Model) -> list[ConvexSet]:
    """Boundaries that might as well have been found: a bootstrap over noise and kinds of model."""
    surface, rng = model.surface, np.random.default_rng(0)
    rivals = [model, *filter(None, (_fitted(guess, surface) for guess in _FIRST_GUESSES))]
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
