"""A run's outcome in words."""

import math
from collections.abc import Iterable

from sdop_ros.analysis.result import AlignmentResult, Result, RobotResult
from sdop_ros.motion import Place

_MAX_ROBOTS_LISTED = 12

SCORED_ON = {"true_poses": "true poses", "beliefs": "the robots' own beliefs", None: "unknown"}


def format_point(point: Iterable[float]) -> str:
    return "(" + ", ".join(f"{round(value, 3) + 0.0:.3f}" for value in point) + ")"


def format_alignment(alignment: AlignmentResult) -> str:
    shift, turn = math.hypot(*alignment.shift), round(math.degrees(alignment.turn), 1) + 0.0
    uncertainty = "unknown" if alignment.uncertainty is None else f"{alignment.uncertainty:.3f} m"
    return f"pose corrected by {shift:.3f} m and {turn:.1f}°, uncertainty {uncertainty}"


def verdict(result: Result) -> str:
    if result.converged:
        return f"Converged: the robots met after {result.time_to_converge:.1f} s."
    if result.cut_short:
        return f"Not converged: the run was cut short at t = {result.time:.1f} s."
    return f"Not converged after {result.time:.1f} s."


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
    if result.min_clearance is not None and result.min_clearance <= 0.0:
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
    lines = [verdict(result), *(f"  {label:<{width}}  {text}" for label, text in table)]
    if len(result.robots) > len(listed):
        lines.append(f"  and {len(result.robots) - len(listed)} more robots")
    return "\n".join([*lines, *remarks(result)])
