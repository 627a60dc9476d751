"""A run's outcome in words."""

import math
from collections.abc import Iterable

from sdop_ros.analysis.result import AlignmentResult, Result, RobotResult
from sdop_ros.motion import Place

_MAX_ROBOTS_LISTED = 12
_LATE = 0.5  # s. A monitor that was ready has its first snapshot sooner.

SCORED_ON = {"true_poses": "true poses", "beliefs": "the robots' own beliefs", None: "unknown"}


def format_point(point: Iterable[float]) -> str:
    return "(" + ", ".join(f"{round(value, 3) + 0.0:.3f}" for value in point) + ")"


def format_alignment(alignment: AlignmentResult) -> str:
    shift, turn = math.hypot(*alignment.shift), round(math.degrees(alignment.turn), 1) + 0.0
    uncertainty = "unknown" if alignment.uncertainty is None else f"{alignment.uncertainty:.3f} m"
    corrected = f"pose corrected by {shift:.3f} m and {turn:.1f}°"
    if alignment.aligned_with:
        return f"{corrected}, uncertainty {uncertainty}"
    unaligned = f"not aligned with any other robot (uncertainty {uncertainty})"
    return f"{corrected}, {unaligned}" if round(shift, 3) or turn else unaligned


def displaced_meeting_place(result: Result) -> list[float] | None:
    """Where the robots met, if an obstacle kept them from the optimum."""
    displaced = any(robot.place == Place.DISPLACED for robot in result.robots.values())
    return result.meeting_place if displaced else None


def verdict(result: Result) -> str:
    if result.converged:
        return f"Converged: the robots met after {result.time_to_converge:.1f} s."
    if result.cut_short:
        return f"Not converged: the run was cut short at t = {result.time:.1f} s."
    return f"Not converged after {result.time:.1f} s."


def why_not_converged(result: Result, tolerance: float) -> list[str]:
    """The reason why a run that reached its end had not met, unless the `remarks` give it."""
    if result.converged or result.cut_short or result.error is None:
        return []
    holds: dict[str, list[str]] = {}
    for name, robot in result.robots.items():
        if robot.hold:
            holds.setdefault(robot.hold, []).append(name)
    if holds:
        return [f"{_names(names)} had to stand still: {hold}." for hold, names in holds.items()]
    if result.error > tolerance:
        goal = "the optimum" if result.optimum else "each other"
        return [f"The estimates were not yet within {tolerance:g} m of {goal}."]
    if driving := [name for name, robot in result.robots.items() if robot.place == Place.AWAY]:
        return [f"The estimates agreed, but {_names(driving)} had not parked. Raise `duration`."]
    if result.missing or any(robot.place == Place.BLOCKED for robot in result.robots.values()):
        return []
    return [
        f"The robots believed that they had parked, but they stood more than {tolerance:g} m from "
        "where they should. Their poses are probably wrong."
    ]


def _names(names: list[str]) -> str:
    more = len(names) - _MAX_ROBOTS_LISTED
    return ", ".join(names[:_MAX_ROBOTS_LISTED]) + f" and {more:,} more" * (more > 0)


def remarks(result: Result) -> list[str]:
    """What a reader should not overlook."""
    robots = result.robots.items()
    groups = {
        "Not heard from": result.missing,
        "Never saw their object": result.never_saw,
        "Parked as near as an obstacle allows": [
            n for n, r in robots if r.place == Place.DISPLACED
        ],
        "Could not get through": [n for n, r in robots if r.place == Place.BLOCKED],
    }
    lines = [f"{title}: {', '.join(names)}." for title, names in groups.items() if names]
    problems: dict[str, list[str]] = {}
    for name, robot in robots:
        if robot.alignment and robot.alignment.problem:
            problems.setdefault(robot.alignment.problem.rstrip("."), []).append(name)
    lines += [f"Frame alignment of {', '.join(names)}: {text}." for text, names in problems.items()]
    if result.scored_on == "beliefs":
        lines.append(
            "No true poses were available, so the positions and clearances are those that the "
            "robots believed."
        )
    if result.recorded_from is not None and result.recorded_from > _LATE:
        lines.append(
            f"The recording starts late, at t = {result.recorded_from:.1f} s. Nothing before that "
            "was scored, so an earlier contact would have been missed."
        )
    if not result.knows_obstacles and result.min_clearance is not None:
        lines.append(
            "The least clearance covers only the robots and what the scenario describes. A robot "
            "may have touched something else. Describe the rest with `map` or `obstacles`."
        )
    if result.had_contact:
        lines.insert(0, "A robot touched another robot or an object.")
    return lines


def _robot_line(robot: RobotResult) -> str:
    line = f"at {format_point(robot.position)}"
    if robot.alignment:
        line += f", {format_alignment(robot.alignment)}"
    return f"{line}: {robot.hold}" if robot.hold else line


def summarise(result: Result, tolerance: float) -> str:
    rows = {}
    if result.optimum is not None:
        rows["optimum"] = format_point(result.optimum)
    if (place := displaced_meeting_place(result)) is not None:
        rows["meeting place"] = format_point(place)
    if result.error is not None:
        label = "error" if result.optimum else "disagreement"
        rows[label] = f"{result.error:.4f} m at t = {result.time:.1f} s (tolerance {tolerance:g} m)"
    if result.min_clearance is not None:
        rows["least clearance"] = f"{result.min_clearance:.3f} m"
    if result.scored_on is not None:
        rows["scored on"] = SCORED_ON[result.scored_on]
    listed = list(result.robots.items())[:_MAX_ROBOTS_LISTED]
    table = [*rows.items(), *((name, _robot_line(robot)) for name, robot in listed)]
    width = max((len(label) for label, _ in table), default=0)
    lines = [verdict(result), *why_not_converged(result, tolerance)]
    lines += (f"  {label:<{width}}  {text}" for label, text in table)
    if len(result.robots) > len(listed):
        lines.append(f"  and {len(result.robots) - len(listed)} more robots")
    return "\n".join([*lines, *remarks(result)])
