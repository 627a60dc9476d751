"""What a part of an agent has to tell its operator."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Diagnosis:
    """Warnings and values for `/diagnostics`.

    A warning is logged when it first appears, so its wording holds no changing number.
    Numbers belong in `values`.
    """

    warnings: tuple[str, ...] = ()
    values: Mapping[str, str] = field(default_factory=dict)

    def __add__(self, other: "Diagnosis") -> "Diagnosis":
        return Diagnosis(self.warnings + other.warnings, {**self.values, **other.values})
