"""A run's outcome and set-up, as labelled plain text."""

from collections import Counter
from collections.abc import Iterable

from sdop_ros.analysis.plots.moments import links_switch
from sdop_ros.analysis.report.differences import schedule_text
from sdop_ros.analysis.run import Run
from sdop_ros.analysis.summary import (
    SCORED_ON,
    displaced_meeting_place,
    format_alignment,
    format_point,
    remarks,
    why_not_converged,
)
from sdop_ros.protocols import ProtocolSettings, Schedule
from sdop_ros.scenario import Scenario
from sdop_ros.scenario.python_parts import python_sensor
from sdop_ros.scenario.python_regions import has_stand_ins
from sdop_ros.scenario.write import flow_text
from sdop_ros.sensing.settings import AngleSensing, PluginSensing, ScanSensing, Sensing

_MAX_AXES = 4
_MAX_CORRECTIONS_LISTED = 30


def short_point(point: list[float]) -> str:
    text = format_point(point[:_MAX_AXES])
    return text if len(point) <= _MAX_AXES else f"{text[:-1]}, …)"


def outcome(run: Run) -> dict[str, str]:
    result, facts = run.result, {}
    if result.time_to_converge is not None:
        facts["Time to meet"] = f"{result.time_to_converge:.1f} s"
    if result.error is not None:
        facts["Final error" if result.optimum else "Final disagreement"] = f"{result.error:.4f} m"
    facts["Tolerance"] = f"{run.scenario.tolerance:g} m"
    if result.optimum is not None:
        facts["Optimum"] = short_point(result.optimum)
    if (place := displaced_meeting_place(result)) is not None:
        facts["Meeting place"] = short_point(place)
    if result.min_clearance is not None:
        facts["Least clearance"] = f"{result.min_clearance:.3f} m"
    facts["Scored on"] = SCORED_ON[result.scored_on]
    return facts


def set_up(run: Run) -> dict[str, str]:
    scenario = run.scenario
    entries, first = scenario.document["robots"], scenario.robots[0].config
    bases = (entry["base"] for entry in entries)
    return {
        "Scenario": scenario.name,
        "Robots": f"{len(entries):,} in {scenario.dimension}-D",
        "Bases": _tally(b if isinstance(b, str) else b.get("profile") or b["type"] for b in bases),
        "Sensing": _sensing(scenario),
        "Protocol": _protocol(scenario.protocol),
        "Links": _links(scenario),
        "Messages": f"{100 * first.loss:g}% lost, {first.delay:g} s late",
        "Frame alignment": _corrections(run),
        "Ran for": f"{run.result.time:,.1f} s of {scenario.duration:,g} s",
        "Seed": str(scenario.seed),
    }


def notes(run: Run) -> list[str]:
    """What a reader should know before trusting the figures."""
    scenario = run.scenario
    lines = [*why_not_converged(run.result, scenario.tolerance), *remarks(run.result)]
    if not len(run.t):
        lines.append("Nothing was recorded, so only the set-up is drawn.")
    if scenario.regions is None:
        lines.append(
            "The scenario leaves out a true region, so the optimum is unknown. The run is judged "
            "by whether the robots agree."
        )
    if has_stand_ins(scenario):
        lines.append(
            "Some regions were given in Python. In a recorded run, polytopes stand in for them "
            "in the drawings, the least possible cost and the sensing angle."
        )
    if scenario.dimension > 2:
        lines.append("Flat maps show x and y only, so shapes that overlap there may not touch.")
    return lines


def _protocol(settings: ProtocolSettings) -> str:
    text = f"{settings.class_name or settings.type} at {settings.rate:g} Hz"
    if settings.type == "projection":
        return f"{text}, α = {schedule_text(settings.stepsize)}"
    return f"{text}, {flow_text(settings.options)}" if settings.options else text


def _sensing(scenario: Scenario) -> str:
    def kind(sensing: Sensing) -> str:
        if isinstance(sensing, PluginSensing):
            return f"{sensing.class_name} {flow_text(sensing.options)}".removesuffix(" {}")
        if isinstance(sensing, AngleSensing) and isinstance(sensing.angle, Schedule):
            return f"off by θ = {schedule_text(sensing.angle)}"
        return "laser scanner" if isinstance(sensing, ScanSensing) else "exact"

    text = _tally(kind(robot.config.sensing) for robot in scenario.robots)
    own = python_sensor(scenario)
    return f"{own}, given in Python, in place of: {text}" if own else text


def _corrections(run: Run) -> str:
    robots = run.result.robots.items()
    lines = [f"{name}: {format_alignment(r.alignment)}" for name, r in robots if r.alignment]
    if len(lines) > _MAX_CORRECTIONS_LISTED:
        lines[_MAX_CORRECTIONS_LISTED:] = ["result.json has the others"]
    return "; ".join(lines) or "none"


def _links(scenario: Scenario) -> str:
    kind = scenario.document["graph"]["type"]
    way = "one-way" if scenario.graph.directed else "two-way"
    switching = f", renewed every {scenario.graph.dwell:g} s" if links_switch(scenario) else ""
    return f"{kind}, {way}{switching}"


def _tally(kinds: Iterable[str]) -> str:
    counts = Counter(kinds)
    return ", ".join(kind if len(counts) == 1 else f"{n} × {kind}" for kind, n in counts.items())
