"""Convex sets in any dimension: projection and ray casting."""

from sdop_ros.geometry.ball import Ball
from sdop_ros.geometry.box import Box
from sdop_ros.geometry.convex import ConvexSet
from sdop_ros.geometry.ellipsoid import Ellipsoid
from sdop_ros.geometry.grown import Grown, grow
from sdop_ros.geometry.polytope import Polytope
from sdop_ros.geometry.vectors import Array, Pose, norm, rotate, vector, wrap_angle

__all__ = [
    "Array",
    "Ball",
    "Box",
    "ConvexSet",
    "Ellipsoid",
    "Grown",
    "Polytope",
    "Pose",
    "grow",
    "norm",
    "rotate",
    "vector",
    "wrap_angle",
]
