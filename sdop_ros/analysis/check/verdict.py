"""The whole check of a scenario, and the part of it that every run prints."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from typing import Literal

from sdop_ros.analysis.check.building import meeting_place
from sdop_ros.analysis.check.condition import all_hold
from sdop_ros.analysis.check.forecast import Forecast, forecast
from sdop_ros.analysis.check.guarantees import connectivity
from sdop_ros.analysis.check.guarantees.bound import hull_bound
from sdop_ros.analysis.check.guarantees.departures import departures
from sdop_ros.analysis.check.guarantees.promise import Promise, promise
from sdop_ros.analysis.check.hazards import hazards
from sdop_ros.analysis.check.traffic import Traffic, traffic
from sdop_ros.analysis.optimum import OptimalSet
from sdop_ros.geometry import ConvexSet, grow
from sdop_ros.scenario import Robot, Scenario
from sdop_ros.sensing import ScanSensing

FORMAT = 1


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """None stands for what cannot be known beforehand, or does not apply."""

    optimum: list[float] | None
    unique: bool | None
    intersection: Literal["empty", "nonempty"] | None
    ujsc: bool | None
    window: float | None
    directed: bool
    guaranteed: bool | None
    """Whether all `conditions` hold. They are sufficient, so False does not foretell failure."""
    theorem: str | None
    conditions: dict[str, bool | None]
    hull_bound: float | None
    """Theorem 4.1 (ii), in metres."""
    estimate: Forecast
    warnings: list[str]
    notes: list[str]
    hazards: list[str] = field(default_factory=list)
    """The warnings about bodies and scanners, which hold whatever the protocol promises."""
    meeting_place: list[float] | None = None
    """Where robots that know the map will meet, if the optimum has no room for them."""
    traffic: Traffic | None = None
    """What the fleet would send if each robot had its own computer."""

    def to_json(self) -> str:
        return json.dumps({"format": FORMAT, **asdict(self)}, allow_nan=False)


def check_scenario(scenario: Scenario) -> Verdict:
    optimal, intersect = _geometry(scenario)
    promised = promise(scenario, intersect)
    connected = connectivity.ujsc(scenario).holds
    found = list(hazards(scenario, optimal))
    knows_map = scenario.robots[0].config.map is not None
    place = meeting_place(scenario, optimal.point) if optimal and knows_map else None
    return Verdict(
        optimum=optimal.point.tolist() if optimal else None,
        unique=optimal.unique if optimal else None,
        intersection=None if intersect is None else "nonempty" if intersect else "empty",
        ujsc=connected,
        window=connectivity.window(scenario) if connected else None,
        directed=scenario.graph.directed,
        guaranteed=all_hold(promised.conditions),
        theorem=promised.theorem,
        conditions={condition.name: condition.holds for condition in promised.conditions},
        hull_bound=hull_bound(scenario),
        estimate=forecast(scenario, optimal),
        warnings=_warnings(scenario, promised, found),
        notes=list(departures(scenario)),
        hazards=found,
        meeting_place=None if place is None else place.tolist(),
        traffic=traffic(scenario),
    )


def setup_warnings(scenario: Scenario) -> list[str]:
    """What will go wrong or is not promised, and what to change. Nothing is simulated."""
    optimal, intersect = _geometry(scenario)
    return _warnings(scenario, promise(scenario, intersect), hazards(scenario, optimal))


def _warnings(scenario: Scenario, promised: Promise, found: Iterable[str]) -> list[str]:
    failures = (condition.warning for condition in promised.conditions if condition.warning)
    return [*found, *failures, *scenario.warnings]


def _geometry(scenario: Scenario) -> tuple[OptimalSet | None, bool | None]:
    """The optimal set and whether the regions intersect, as far as the scenario tells."""
    if regions := scenario.regions:
        optimal = OptimalSet(regions)
        return optimal, optimal.regions_intersect
    covers = [cover for cover in map(_cover, scenario.robots) if cover is not None]
    may_intersect = not covers or OptimalSet(covers).regions_intersect
    return None, None if may_intersect else False


def _cover(robot: Robot) -> ConvexSet | None:
    """A set that is known to hold the robot's region."""
    sensing = robot.config.sensing
    if isinstance(sensing, ScanSensing):
        return robot.region or grow(sensing.disc, sensing.margin)
    return robot.region
