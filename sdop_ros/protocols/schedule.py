"""Stepsizes and angles as functions of the fleet's time."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Schedule:
    """a / (t + b)^p, which is constant for p = 0 and harmonic for p = 1."""

    a: float
    b: float = 1.0
    p: float = 0.0

    def __call__(self, t: float) -> float:
        return float(self.a * (t + self.b) ** -self.p)
