"""Rigid motions of the plane. Points are complex numbers here, which makes each one a product."""

import cmath
from typing import NamedTuple

import numpy as np

from sdop_ros.geometry import Array, Pose, wrap_angle


def to_complex(point: Array) -> complex:
    return complex(*point.tolist())


def to_array(point: complex) -> Array:
    return np.array([point.real, point.imag])


class Transform(NamedTuple):
    """Takes a point from one frame to another."""

    rotation: complex = 1.0 + 0.0j
    shift: complex = 0.0j

    @classmethod
    def of(cls, x: float, y: float, yaw: float) -> "Transform":
        return cls(cmath.rect(1.0, yaw), complex(x, y))

    @classmethod
    def from_twist(cls, velocity: complex, turn: float, origin: complex) -> "Transform":
        """The exponential of a twist that gives the point `origin` this velocity."""
        rotation = cmath.rect(1.0, turn)
        arc = (rotation - 1.0) / (1j * turn) if abs(turn) > 1e-7 else 1.0
        return cls(rotation, origin - rotation * origin + arc * velocity)

    @property
    def yaw(self) -> float:
        return cmath.phase(self.rotation)

    def point(self, point: complex) -> complex:
        return self.rotation * point + self.shift

    def after(self, first: "Transform") -> "Transform":
        return Transform(self.rotation * first.rotation, self.rotation * first.shift + self.shift)

    def inverse(self) -> "Transform":
        back = 1.0 / self.rotation
        return Transform(back, -back * self.shift)

    def array(self, point: Array) -> Array:
        return point if self == IDENTITY else to_array(self.point(to_complex(point)))

    def pose(self, pose: Pose) -> Pose:
        if self == IDENTITY:
            return pose
        return Pose(self.array(pose.position), wrap_angle(pose.yaw + self.yaw))

    def as_pose(self) -> Pose:
        """The pose of the first frame in the second."""
        return Pose(to_array(self.shift), self.yaw)


IDENTITY = Transform()
