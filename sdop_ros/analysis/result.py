"""The outcome of a run: `result.json`."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, TypeAlias, get_args

from sdop_ros.alignment import AlignmentStatus

FORMAT = 1

ScoredOn: TypeAlias = Literal["true_poses", "beliefs"]


@dataclass(frozen=True, kw_only=True)
class AlignmentResult:
    """A robot's last `AlignmentStatus`. An uncertainty without bound is None."""

    shift: list[float]
    turn: float
    uncertainty: float | None
    aligned_with: int
    problem: str | None

    @classmethod
    def of(cls, status: AlignmentStatus) -> "AlignmentResult":
        return cls(
            shift=status.shift.tolist(),
            turn=float(status.turn),
            uncertainty=float(status.uncertainty) if math.isfinite(status.uncertainty) else None,
            aligned_with=int(status.aligned_with),
            problem=status.problem,
        )


@dataclass(frozen=True, kw_only=True)
class RobotResult:
    position: list[float]
    estimate: list[float]
    place: str
    hold: str | None
    """Why it was standing still, if it was made to."""
    alignment: AlignmentResult | None = None
    """None for a robot that took no part in frame alignment."""

    @classmethod
    def read(cls, fields: Mapping[str, Any]) -> "RobotResult":
        values = dict(fields)
        if values.get("alignment") is not None:
            values["alignment"] = AlignmentResult(**values["alignment"])
        return cls(**values)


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
    scored_on: ScoredOn | None = None
    """Whether the positions are true or only what the robots believed. None if it is not known."""
    recorded_from: float | None = None
    """The time of the first snapshot, if it is known."""
    meeting_place: list[float] | None = None
    """The mean of the robots' positions, if they had met at the end."""
    knows_obstacles: bool = True
    """Whether the scenario describes all that a robot could hit, as `min_clearance` assumes."""

    @property
    def had_contact(self) -> bool:
        return self.min_clearance is not None and self.min_clearance <= 0.0

    def to_json(self) -> str:
        return json.dumps({"format": FORMAT, **asdict(self)}, allow_nan=False)

    @classmethod
    def from_json(cls, text: str) -> "Result":
        """Raises ValueError, KeyError or TypeError for what `to_json` did not write."""
        fields = dict(json.loads(text))
        if (version := fields.pop("format")) != FORMAT:
            raise ValueError(f"it has format {version}, and this version reads format {FORMAT}")
        fields["robots"] = {
            name: RobotResult.read(robot) for name, robot in fields["robots"].items()
        }
        fields["never_saw"], fields["missing"] = (
            tuple(fields["never_saw"]),
            tuple(fields["missing"]),
        )
        if fields.get("scored_on") not in (None, *get_args(ScoredOn)):
            raise ValueError(f"it has the unknown scored_on {fields['scored_on']!r}")
        return cls(**fields)
