"""A verdict for people to read."""

import textwrap

from sdop_ros.analysis.check.guarantees import connectivity
from sdop_ros.analysis.check.traffic import in_megabits
from sdop_ros.analysis.check.verdict import Verdict
from sdop_ros.analysis.summary import format_point
from sdop_ros.scenario import Scenario

_WIDTH = 100
_LABEL_WIDTH = 13
_MARKS = {True: "holds", False: "FAILS", None: "unknown"}
_HEADLINES = {
    True: "The conditions for meeting at the optimum hold.",
    False: "The robots are not promised to meet at the optimum.",
    None: "No condition fails, but not all can be decided beforehand.",
}
_THEOREMS = {
    "5.1": "Theorem 5.1, for regions that intersect",
    "6.1": "Theorem 6.1, for disjoint regions",
    "5.1 or 6.1": "Theorem 5.1 if the regions intersect, and otherwise 6.1",
    "7.1": "Only Theorem 7.1 can apply. It says that the error shrinks with the stepsize and the "
    "angle, but gives no number",
    None: "No theorem on convergence applies",
}
# A condition's name is a key of `--json`, and so cannot be reworded itself.
_PLAINER = {connectivity.OUTLASTS_SILENCE: "links return before `protocol.timeout` drops a robot"}
_OTHER_PROTOCOLS = {
    "relay": "Relay is not the paper's protocol. Its conditions rest on tests, not on a theorem",
    "plugin": "The paper's theorems do not cover a plugin",
}


def describe(verdict: Verdict, scenario: Scenario) -> str:
    protocol, count = scenario.protocol, len(scenario.robots)
    fleet = f"{count:,} robot{'s' * (count > 1)} in {scenario.dimension}-D"
    papers = protocol.type == "projection"
    rows = [
        (
            "fleet",
            f"{fleet}, {protocol.class_name or protocol.type} protocol at {protocol.rate:g} Hz",
        ),
        ("regions", _regions(verdict)),
        ("optimum", _optimum(verdict)),
        *_meeting_place(verdict),
        ("links", _links(verdict, scenario)),
        *_traffic(verdict, scenario),
        ("theory", _THEOREMS[verdict.theorem] if papers else _OTHER_PROTOCOLS[protocol.type]),
        *(
            (f"  {_MARKS[holds]}", _PLAINER.get(name, name))
            for name, holds in verdict.conditions.items()
        ),
        *([("bound", _bound(verdict))] if papers else []),
        ("time", _time(verdict, scenario)),
    ]
    lines = [f"{scenario.name}: valid. {_headline(verdict, scenario)}"]
    # Each on one line, exactly as a run prints it.
    lines += (f"warning: {warning}" for warning in verdict.warnings)
    if verdict.traffic is not None and verdict.traffic.warning:
        lines.append(f"warning: {verdict.traffic.warning}")
    lines += (_wrapped(f"  {label}".ljust(_LABEL_WIDTH), text) for label, text in rows)
    lines += (_wrapped("note: ", note) for note in verdict.notes)
    return "\n".join(lines)


def _headline(verdict: Verdict, scenario: Scenario) -> str:
    """What will go wrong comes before what the theory promises."""
    if verdict.hazards:
        return f"But the run will go wrong. {verdict.hazards[0].partition('. ')[0]}."
    time = verdict.estimate.time_to_converge
    if verdict.guaranteed is not False and time is not None and time > scenario.duration:
        return (
            f"But the run will probably end too soon: the robots need about {_seconds(time)}, "
            f"and `duration` is {scenario.duration:g} s."
        )
    return _HEADLINES[verdict.guaranteed]


def _meeting_place(verdict: Verdict) -> list[tuple[str, str]]:
    if verdict.meeting_place is None:
        return []
    place = format_point(verdict.meeting_place)
    return [("meets at", f"{place}, the best place that the fleet can reach and has room in")]


def _traffic(verdict: Verdict, scenario: Scenario) -> list[tuple[str, str]]:
    if verdict.traffic is None:
        return []
    driving, parked = in_megabits(verdict.traffic.driving), in_megabits(verdict.traffic.parked)
    text = f"real robots would send about {driving} in all while driving, and {parked} when parked"
    guess = ", if the plugin sends only its estimate" * (scenario.protocol.type == "plugin")
    return [("traffic", text + guess)]


def _wrapped(label: str, text: str) -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=label, subsequent_indent=" " * len(label))


def _regions(verdict: Verdict) -> str:
    return {
        "nonempty": "intersect",
        "empty": "have no point in common",
        None: "may or may not intersect",
    }[verdict.intersection]


def _optimum(verdict: Verdict) -> str:
    if verdict.optimum is None:
        return "unknown"
    return f"{format_point(verdict.optimum)}, {'unique' if verdict.unique else 'one of many'}"


def _links(verdict: Verdict, scenario: Scenario) -> str:
    if not verdict.ujsc:
        joined = f"not {'known to connect' if verdict.ujsc is None else 'connecting'} all robots"
    elif connectivity.switches(scenario.graph):
        joined = f"switching, connecting all robots within every {verdict.window:g} s"
    else:
        joined = "fixed, connecting all robots"
    return f"{'some one-way' if verdict.directed else 'two-way'}, {joined}"


def _bound(verdict: Verdict) -> str:
    if verdict.hull_bound is None:
        return (
            "the states stay bounded (Theorem 4.1); the bound can be computed only for a constant "
            "stepsize and a known angle"
        )
    return f"the states end within {verdict.hull_bound:.3g} m of the regions' hull (Theorem 4.1)"


def _time(verdict: Verdict, scenario: Scenario) -> str:
    estimate, tolerance = verdict.estimate, f"{scenario.tolerance:g} m"
    if (time := estimate.time_to_converge) is not None:
        late = f". Raise `duration`, which is {scenario.duration:g} s" * (time > scenario.duration)
        return f"about {_seconds(time)} to come within {tolerance} ({estimate.method}){late}"
    if estimate.unmet_at is not None:
        return (
            f"still about {estimate.error:.2g} m off after {_seconds(estimate.unmet_at)}, with a "
            f"tolerance of {tolerance} ({estimate.method})"
        )
    return f"no estimate: {estimate.method}"


def _seconds(time: float) -> str:
    """To two digits, which is all that an estimate has."""
    return f"{float(f'{time:.2g}'):,.12g} s"
