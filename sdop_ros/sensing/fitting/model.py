"""What a model of a boundary can do, and how well it explains the points."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from sdop_ros.geometry import Array, ConvexSet
from sdop_ros.geometry.vectors import Mask
from sdop_ros.sensing.fitting.surface_points import SurfacePoints

# No surface is ideal and no scanner true, so this much error never averages out.
ROUGHNESS = 0.004  # m

# The share of a point's variance that lies across its ray. It bounds a grazing ray's weight.
ACROSS = 0.08
_DEGREES_OF_FREEDOM = 5.0
_OUTLIER = 5.0**2
_LEAST_PRICE = 4.0
_PRICE_GROWTH = 1.3


def normal_variances(variances: Array, cosines: Array) -> Array:
    """Of points, along a normal that has these cosines with their rays."""
    return variances * (cosines**2 + ACROSS) + ROUGHNESS**2


def parameter_price(surface: SurfacePoints) -> float:
    """By how much a parameter must lower χ². It grows as in the Bayesian information criterion."""
    return max(_LEAST_PRICE, _PRICE_GROWTH * math.log(len(surface.points)))


def dots(a: Array, b: Array) -> Array:
    return a[:, 0] * b[:, 0] + a[:, 1] * b[:, 1]


class Misfit(NamedTuple):
    """How far each point lies outside a boundary along its normal, with the variance of that."""

    normals: Array
    gaps: Array
    variances: Array

    @property
    def inliers(self) -> Mask:
        return self.gaps**2 < _OUTLIER * self.variances

    @property
    def weights(self) -> Array:
        """For reweighted least squares under Student's t, which gives outliers little say."""
        return 1.0 / (self.variances + self.gaps**2 / _DEGREES_OF_FREEDOM)


def prices(squares: Array) -> Array:
    """What points with these χ² cost a model: about as much, but a fixed price for an outlier."""
    squares = np.minimum(squares, _OUTLIER)
    return (_DEGREES_OF_FREEDOM + 1.0) * np.log1p(squares / _DEGREES_OF_FREEDOM)


class Model(ABC):
    """A convex boundary, held against one set of points."""

    name: str
    parameters: int
    surface: SurfacePoints
    misfit: Misfit

    @property
    def cost(self) -> float:
        misfit = float(prices(self.misfit.gaps**2 / self.misfit.variances).sum())
        return misfit + parameter_price(self.surface) * self.parameters

    @abstractmethod
    def against(self, surface: SurfacePoints) -> "Model":
        """The same boundary, held against other points."""

    @abstractmethod
    def refined(self) -> "Model":
        """One Gauss-Newton step toward the likeliest boundary of this kind."""

    @abstractmethod
    def seen_part(self) -> ConvexSet:
        """The hull of as much of the boundary as the points bear out."""
