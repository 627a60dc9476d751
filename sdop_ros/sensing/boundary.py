"""Choosing the simplest convex boundary that explains the marks."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from sdop_ros.geometry import ConvexSet
from sdop_ros.sensing.corners import fit_face, fit_faces
from sdop_ros.sensing.marks import Marks
from sdop_ros.sensing.model import Model
from sdop_ros.sensing.oval import CIRCLE, ELLIPSE, fit_oval

_FIRST_GUESSES: tuple[Callable[[Marks], Model | None], ...] = (
    partial(fit_oval, parameters=CIRCLE),
    fit_faces,
    partial(fit_oval, parameters=ELLIPSE),
    fit_face,
)
_REFINEMENTS = 2
# A rival must be cheaper by this much, so that two near equals do not take turns.
_LOYALTY = 2.0
_REPLICAS = 8


class Boundary:
    """Each update refines the present model and tries just one rival, which bounds its cost."""

    def __init__(self, marks: Marks) -> None:
        self.model: Model = fit_face(marks).refined()
        self._turn = 0

    def update(self, marks: Marks) -> None:
        self.model = self.model.against(marks).refined()
        rival = _FIRST_GUESSES[self._turn](marks)
        self._turn = (self._turn + 1) % len(_FIRST_GUESSES)
        if rival is not None:
            for _ in range(_REFINEMENTS):
                rival = rival.refined()
            if rival.cost < self.model.cost - _LOYALTY:
                self.model = rival


def standard_error(model: Model) -> float:
    """Of the boundary's position, in metres, on average over the marks."""
    return math.sqrt(model.parameters / float((1.0 / model.misfit.variances).sum()))


def replicas(model: Model) -> list[ConvexSet]:
    """What other noise of the same size would have made of the boundary: a bootstrap."""
    marks, rng = model.marks, np.random.default_rng(0)
    errors = rng.standard_normal((_REPLICAS, len(marks.points), 1)) * marks.directions
    errors *= np.sqrt(marks.variances)[:, None]
    return [
        model.against(marks._replace(points=marks.points + error)).refined().seen_part()
        for error in errors
    ]
