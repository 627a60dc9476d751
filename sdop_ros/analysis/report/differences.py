"""The settings in which several runs differ."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from sdop_ros.protocols import Schedule
from sdop_ros.scenario import Scenario
from sdop_ros.scenario.python_parts import python_sensor
from sdop_ros.scenario.write import flow_text

ABSENT = "–"

_MAX_ROWS = 30
_MAX_CELL = 120  # characters
_SYMBOLS = {"stepsize": "α", "angle": "θ"}
_WHOLE = ("region", "base")


def schedule_text(schedule: Schedule) -> str:
    a, b, p = (f"{value:g}" for value in (schedule.a, schedule.b, schedule.p))
    return {0.0: a, 1.0: f"{a} / (t + {b})"}.get(schedule.p, f"{a} / (t + {b})^{p}")


def differences(scenarios: Sequence[Scenario]) -> dict[str, list[str]]:
    """For each key that is not the same in all, its value in each. Names are left out."""
    fleets = [_fleet_settings(scenario) for scenario in scenarios]
    rows = _differing(fleets)
    robots = [
        {entry["name"]: dict(_settings(entry)) for entry in scenario.document["robots"]}
        for scenario in scenarios
    ]
    shared = [name for name in robots[0] if all(name in fleet for fleet in robots)]
    by_robot = {name: _differing([fleet[name] for fleet in robots]) for name in shared}
    for key in dict.fromkeys(key for changed in by_robot.values() for key in changed):
        values = {name: changed[key] for name, changed in by_robot.items() if key in changed}
        if len(values) == len(shared) > 1 and len(set(map(tuple, values.values()))) == 1:
            rows[f"every robot's {key}"] = values[shared[0]]
        else:
            rows |= {f"{name}'s {key}": cells for name, cells in values.items()}
    shown = {key: list(map(_shortened, cells)) for key, cells in list(rows.items())[:_MAX_ROWS]}
    if len(rows) > len(shown):
        shown[f"and {len(rows) - len(shown):,} more"] = ["…"] * len(scenarios)
    return shown


def _fleet_settings(scenario: Scenario) -> dict[str, str]:
    document = {key: value for key, value in scenario.document.items() if key != "robots"}
    settings = {**dict(_settings(document)), "robots": ", ".join(scenario.names)}
    if sensor := python_sensor(scenario):
        settings["sensor given in Python"] = sensor
    return settings


def _settings(entries: Mapping[str, Any], path: str = "") -> Iterator[tuple[str, str]]:
    for key, value in entries.items():
        is_option = ".options." in path
        if key in _SYMBOLS and not is_option:
            yield f"{path}{key} ({_SYMBOLS[key]})", schedule_text(_schedule(value))
        elif isinstance(value, dict) and (is_option or key not in _WHOLE):
            yield from _settings(value, f"{path}{key}.")
        elif path or key != "name":
            yield f"{path}{key}", flow_text(value)


def _schedule(value: Any) -> Schedule:
    return Schedule.of(value) if isinstance(value, dict) else Schedule(value)


def _differing(settings: Sequence[Mapping[str, str]]) -> dict[str, list[str]]:
    keys = dict.fromkeys(key for each in settings for key in each)
    rows = {key: [each.get(key, ABSENT) for each in settings] for key in keys}
    return {key: cells for key, cells in rows.items() if len(set(cells)) > 1}


def _shortened(cell: str) -> str:
    return cell if len(cell) <= _MAX_CELL else f"{cell[: _MAX_CELL - 1]}…"
