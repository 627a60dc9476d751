"""The two JSON messages: the graph manager's word to the fleet, and each agent's report."""

import json
import math
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Any

from sdop_ros.agent.status import Status
from sdop_ros.alignment import AlignmentStatus
from sdop_ros.geometry import Array, Pose, vector
from sdop_ros.motion import Place
from sdop_ros.network import Links

FORMAT = 1
_MALFORMED = (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError)


class Mode(str, Enum):
    WAITING = "waiting"
    RUNNING = "running"
    PAUSED = "paused"


@dataclass(frozen=True, kw_only=True)
class FleetState:
    """All that a restarted graph manager needs, and so all that each agent repeats back."""

    run: str = ""
    """Names one start of the fleet's clock. Empty until then."""
    mode: Mode = Mode.WAITING
    t: float = 0.0
    estop: bool = False
    cut: str = ""
    orders: int = 0
    """Counts the changes of `mode`, `estop` and `cut`, to tell which of two states is newer."""

    def outranks(self, other: "FleetState") -> bool:
        """The older of two runs is the fleet's, and within a run the later order stands."""
        if self.run == other.run:
            return bool(self.run) and self.orders > other.orders
        return bool(self.run) and (not other.run or self.t > other.t)

    @property
    def ticking(self) -> bool:
        return self.mode is Mode.RUNNING and not self.estop

    def t_after(self, elapsed: float) -> float:
        return self.t + elapsed if self.ticking and elapsed > 0.0 else self.t

    def after(self, elapsed: float) -> "FleetState":
        return replace(self, t=self.t_after(elapsed))

    @classmethod
    def read(cls, fields: dict[str, Any]) -> "FleetState":
        return cls(
            run=str(fields["run"]),
            mode=Mode(fields["mode"]),
            t=_time(fields["t"]),
            estop=bool(fields["estop"]),
            cut=str(fields["cut"]),
            orders=int(fields["orders"]),
        )


@dataclass(frozen=True, kw_only=True)
class GraphMessage:
    """`/sdop/graph`. `stamp` and `until` are on the graph manager's ROS clock."""

    scenario: str
    fleet: FleetState
    links: Links
    stamp: float
    until: float
    """The next message comes by then."""
    cut_links: Links = field(default_factory=dict)
    """The links that would be open but for `fleet.cut`."""

    def to_json(self) -> str:
        t0 = self.stamp - self.fleet.t if self.fleet.run else None
        return _dump({**vars(self), "fleet": vars(self.fleet), "t0": t0})

    @classmethod
    def from_json(cls, text: str) -> "GraphMessage | None":
        try:
            fields = _load(text)
            return cls(
                scenario=str(fields["scenario"]),
                fleet=FleetState.read(fields["fleet"]),
                links=_read_links(fields["links"]),
                stamp=_time(fields["stamp"]),
                until=_time(fields["until"]),
                cut_links=_read_links(fields.get("cut_links", {})),
            )
        except _MALFORMED:
            return None


@dataclass(frozen=True, kw_only=True)
class Report:
    """`/sdop/reports`. `stamp` is on the robot's ROS clock."""

    robot: str
    scenario: str
    stamp: float
    fleet: FleetState
    fault: str | None
    """What would keep the robot from moving if the fleet were running."""
    status: Status | None

    def to_json(self) -> str:
        fields = {**vars(self), "fleet": vars(self.fleet)}
        if (status := self.status) is not None:
            fields["status"] = {
                "position": status.pose.position.tolist(),
                "yaw": status.pose.yaw,
                "estimate": status.estimate.tolist(),
                "projection": status.projection.tolist(),
                "place": status.place,
                "seen": status.seen,
                "hold": status.hold,
                "alignment": status.alignment and _write_alignment(status.alignment),
            }
        return _dump(fields)

    @classmethod
    def from_json(cls, text: str, dimension: int) -> "Report | None":
        try:
            fields = _load(text)
            robot, status = str(fields["robot"]), fields["status"]
            return cls(
                robot=robot,
                scenario=str(fields["scenario"]),
                stamp=_time(fields["stamp"]),
                fleet=FleetState.read(fields["fleet"]),
                fault=_reason(fields["fault"]),
                status=None if status is None else _read_status(robot, status, dimension),
            )
        except _MALFORMED:
            return None


def _read_links(fields: dict[str, Any]) -> Links:
    return {name: tuple(map(str, heard)) for name, heard in fields.items()}


def _read_status(robot: str, fields: dict[str, Any], dimension: int) -> Status:
    return Status(
        name=robot,
        pose=Pose(_point(fields["position"], dimension), _finite(fields["yaw"])),
        estimate=_point(fields["estimate"], dimension),
        projection=_point(fields["projection"], dimension),
        place=Place(fields["place"]),
        seen=bool(fields["seen"]),
        hold=_reason(fields["hold"]),
        alignment=_read_alignment(fields.get("alignment"), dimension),
    )


def _write_alignment(alignment: AlignmentStatus) -> dict[str, Any]:
    uncertainty = float(alignment.uncertainty)
    return {
        "shift": alignment.shift.tolist(),
        "turn": float(alignment.turn),
        # JSON has no infinity.
        "uncertainty": uncertainty if math.isfinite(uncertainty) else None,
        "aligned_with": int(alignment.aligned_with),
        "problem": alignment.problem,
    }


def _read_alignment(fields: dict[str, Any] | None, dimension: int) -> AlignmentStatus | None:
    if fields is None:
        return None
    uncertainty = fields["uncertainty"]
    return AlignmentStatus(
        shift=_point(fields["shift"], dimension),
        turn=_finite(fields["turn"]),
        uncertainty=math.inf if uncertainty is None else _finite(uncertainty),
        aligned_with=int(fields["aligned_with"]),
        problem=_reason(fields["problem"]),
    )


def _dump(fields: dict[str, Any]) -> str:
    return json.dumps({"format": FORMAT, **fields})


def _load(text: str) -> dict[str, Any]:
    fields: dict[str, Any] = json.loads(text)
    if fields["format"] != FORMAT:
        raise ValueError("unknown format")
    return fields


def _reason(value: Any) -> str | None:
    return None if value is None else str(value)


def _finite(value: Any) -> float:
    if not math.isfinite(value):
        raise ValueError("not finite")
    return float(value)


def _time(value: Any) -> float:
    if not 0.0 <= value < 1e12:
        raise ValueError("not a time")
    return float(value)


def _point(values: Any, dimension: int) -> Array:
    if len(values) != dimension:
        raise ValueError("wrong dimension")
    return vector([_finite(value) for value in values])
