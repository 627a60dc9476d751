"""Choosing the simplest convex boundary that explains the marks."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from sdop_ros.geometry import ConvexSet
from sdop_ros.sensing.corners import fit_face, fit_faces
from sdop_ros.sensing.marks import Marks
from sdop_ros.sensing.model import Model, parameter_price
from sdop_ros.sensing.oval import CIRCLE, ELLIPSE, fit_oval
from sdop_ros.sensing.post import fit_post

_FIRST_GUESSES: tuple[Callable[[Marks], Model | None], ...] = (
    partial(fit_oval, parameters=CIRCLE),
    fit_faces,
    partial(fit_oval, parameters=ELLIPSE),
    fit_face,
    fit_post,
)
# A rival must be cheaper by this much, so that two near equals do not take turns.
_LOYALTY = 2.0
_REPLICAS = 10
_AKAIKE_PRICE = 2.0


class Boundary:
    """Each update refines the present model and tries just one rival, which bounds its cost."""

    def __init__(self, marks: Marks) -> None:
        self.model: Model = fit_face(marks).refined()
        self._turn = 0

    def update(self, marks: Marks) -> None:
        self.model = self.model.against(marks).refined()
        rival = None
        while rival is None:  # A single face always fits.
            rival = _fitted(_FIRST_GUESSES[self._turn], marks)
            self._turn = (self._turn + 1) % len(_FIRST_GUESSES)
        if rival.cost < self.model.cost - _LOYALTY:
            self.model = rival


def _fitted(first_guess: Callable[[Marks], Model | None], marks: Marks) -> Model | None:
    model = first_guess(marks)
    return model and model.refined().refined()


def standard_error(model: Model) -> float:
    """Of the boundary's position, in metres, on average over the marks."""
    return math.sqrt(model.parameters / float((1.0 / model.misfit.variances).sum()))


def replicas(model: Model) -> list[ConvexSet]:
    """Boundaries that might as well have been found: a bootstrap over noise and kinds of model."""
    marks, rng = model.marks, np.random.default_rng(0)
    rivals = [model, *filter(None, (_fitted(guess, marks) for guess in _FIRST_GUESSES))]
    # The high price of a parameter keeps the choice steady. The odds follow Akaike's lower one.
    rebate = parameter_price(marks) - _AKAIKE_PRICE
    costs = np.array([rival.cost - rebate * rival.parameters for rival in rivals])
    odds = np.cumsum(np.exp((costs.min() - costs) / 2.0))
    drawn = np.searchsorted(odds / odds[-1], (np.arange(_REPLICAS) + 0.5) / _REPLICAS)
    errors = rng.standard_normal((_REPLICAS, len(marks.points), 1)) * marks.directions
    errors *= np.sqrt(marks.variances)[:, None]
    return [
        rivals[kind].against(marks._replace(points=marks.points + error)).refined().seen_part()
        for kind, error in zip(drawn, errors, strict=True)
    ]
