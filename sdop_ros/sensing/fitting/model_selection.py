"""Choosing the simplest convex boundary that explains the points.

A circle that is sized by its silhouette also competes, where at most ten beams meet the object.
"""

from collections.abc import Callable
from functools import partial

from sdop_ros.sensing.fitting.ellipse_fit import CIRCLE, ELLIPSE, fit_ellipse
from sdop_ros.sensing.fitting.line_extraction import fit_face, fit_faces
from sdop_ros.sensing.fitting.model import Model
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


def every_fit(surface: SurfacePoints) -> list[Model]:
    """A fresh model of each kind that fits at all."""
    return list(filter(None, (_fitted(guess, surface) for guess in _FIRST_GUESSES)))
