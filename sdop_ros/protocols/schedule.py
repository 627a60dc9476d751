"""Stepsizes and angles as functions of the fleet's time."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Schedule:
    """a / (t + b)^p, which is constant for p = 0 and harmonic for p = 1."""

    a: float
    b: float = 1.0
    p: float = 0.0

    @classmethod
    def of(cls, keys: Mapping[str, Any]) -> "Schedule":
        """From a scenario's mapping."""
        power = 1.0 if keys["type"] == "harmonic" else keys.get("p", 0.0)
        return cls(keys["a"], keys.get("b", 1.0), power)

    def __call__(self, t: float) -> float:
        return float(self.a * (t + self.b) ** -self.p)
