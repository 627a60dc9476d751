"""The outcome of a run: `result.json`."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field

FORMAT = 1


@dataclass(frozen=True, kw_only=True)
class RobotResult:
    position: list[float]
    estimate: list[float]
    place: str
    hold: str | None
    """Why it was standing still, if it was made to."""


@dataclass(frozen=True, kw_only=True)
class Result:
    converged: bool = False
    time: float = 0.0
    time_to_converge: float | None = None
    optimum: list[float] | None = None
    """The optimal point nearest the mean estimate, or None where a true region is unknown."""
    error: float | None = None
    min_clearance: float | None = None
    robots: Mapping[str, RobotResult] = field(default_factory=dict)
    never_saw: tuple[str, ...] = ()
    """The robots that never saw their object."""
    missing: tuple[str, ...] = ()
    """The robots that were not being heard from at the end."""
    cut_short: bool = False

    def to_json(self) -> str:
        return json.dumps({"format": FORMAT, **asdict(self)}, allow_nan=False)

    @classmethod
    def from_json(cls, text: str) -> "Result":
        """Raises ValueError, KeyError or TypeError for what `to_json` did not write."""
        fields = dict(json.loads(text))
        if (version := fields.pop("format")) != FORMAT:
            raise ValueError(f"it has format {version}, and this version reads format {FORMAT}")
        fields["robots"] = {name: RobotResult(**robot) for name, robot in fields["robots"].items()}
        fields["never_saw"], fields["missing"] = (
            tuple(fields["never_saw"]),
            tuple(fields["missing"]),
        )
        return cls(**fields)
