"""`sdop check` beside long simulations, on both sides of each of its conditions."""

from argparse import ArgumentParser
from typing import Any, NamedTuple

from sdop_ros.analysis.check import check_scenario
from sdop_ros.analysis.result import Result
from sdop_ros.analysis.score import Scorer
from sdop_ros.scenario import Scenario, load_scenario
from sdop_ros.sim import run_fleet


class SetUp(NamedTuple):
    title: str
    example: str
    changes: dict[str, Any]
    duration: float = 600.0
    as_bundled: bool = False
    """Otherwise it has exact sensing, α = 4 / (t + 4) and a rate of 5 Hz, which is cheaper."""

    def scenario(self) -> Scenario:
        common = {} if self.as_bundled else {"protocol.rate": 5, "defaults": None, **_alpha(4, 1)}
        return load_scenario(self.example, {"duration": self.duration, **common, **self.changes})


def _alpha(a: float, p: float) -> dict[str, Any]:
    return {"protocol.stepsize": {"type": "power", "a": a, "b": 4, "p": p}}


def _theta(a: float, p: float) -> dict[str, Any]:
    angle = {"type": "power", "a": a, "b": 4, "p": p}
    return {"defaults": {"sensing": {"type": "angle", "mode": "fixed", "angle": angle}}}


def _phases(*phases: str, directed: bool = True) -> dict[str, Any]:
    """Each phase as words like `21`, for the link [r2, r1]."""
    links = [[[f"r{end}" for end in link] for link in phase.split()] for phase in phases]
    return {"graph": {"type": "periodic", "directed": directed, "phases": links}}


_MEET, _APART = "paper_nonempty", "paper_empty"
_UNBALANCED = _phases("21 31 12", "13 12 21 23")
_RELAY = {"protocol.type": "relay"}
_SMALL_FIRST_DISC = {"robots.0.region.radius": 0.3}
_SLOW_BASES = {"defaults": {"base": {"type": "holonomic", "max_speed": 0.2}}}

SET_UPS = (
    SetUp("`paper_nonempty`", _MEET, {}, 100, as_bundled=True),
    SetUp("`paper_empty`", _APART, {}, 1200, as_bundled=True),
    SetUp("intersecting, directed", _MEET, _alpha(10, 1), 200),
    SetUp("intersecting, constant α", _MEET, _alpha(1, 0), 100),
    SetUp(
        "intersecting, constant α, θ with p = 1.5", _MEET, {**_alpha(1, 0), **_theta(4, 1.5)}, 100
    ),
    SetUp("intersecting, constant α and θ", _MEET, {**_alpha(1, 0), **_theta(0.5, 0)}, 100),
    SetUp("intersecting, α with p = 2", _MEET, _alpha(2, 2), 300),
    SetUp("intersecting, r1 hears nobody", _MEET, {**_alpha(10, 1), **_phases("12 23", "32")}),
    SetUp("intersecting, delay 0.4 s", _MEET, {**_alpha(10, 1), "graph.delay": 0.4}, 200),
    SetUp("disjoint", _APART, {}, 400),
    SetUp("disjoint, dwell 5 s", _APART, {"graph.dwell": 5}, 1500),
    SetUp("disjoint, random links", _APART, {"graph": {"type": "random"}}),
    SetUp("disjoint, 30% loss", _APART, {"graph.loss": 0.3}),
    SetUp("disjoint, 0.2 m/s", _APART, _SLOW_BASES),
    SetUp("disjoint, α with p = 0.75", _APART, _alpha(1, 0.75)),
    SetUp("disjoint, α with p = 0.5", _APART, _alpha(0.4, 0.5), 1000),
    SetUp("disjoint, constant α", _APART, _alpha(0.3, 0), 200),
    SetUp("disjoint, α with p = 2", _APART, _alpha(2, 2)),
    SetUp("disjoint, θ with p = 1", _APART, {**_theta(2, 1), **_SMALL_FIRST_DISC}),
    SetUp("disjoint, constant θ", _APART, {**_theta(0.4, 0), **_SMALL_FIRST_DISC}, 1000),
    SetUp("disjoint, directed and unbalanced", _APART, _UNBALANCED, 400),
    SetUp("disjoint, directed and balanced", _APART, _phases("12 23 31")),
    SetUp("disjoint, r3 never linked", _APART, _phases("12", directed=False)),
    SetUp("disjoint, all messages lost", _APART, {"graph.loss": 1}),
    SetUp("disjoint, fixed links, delay 0.6 s", _APART, {"graph": {"delay": 0.6}}),
    SetUp("disjoint, switching links, delay 0.6 s", _APART, {"graph.delay": 0.6}, 1500),
    SetUp(
        "relay, directed and unbalanced, 0.2 m/s",
        _APART,
        {**_RELAY, **_UNBALANCED, **_SLOW_BASES},
        60,
    ),
    SetUp("relay, r1 hears nobody", _APART, {**_RELAY, **_phases("12 23", "32")}, 60),
    SetUp(
        "relay, timeout 11 s, window 10 s",
        _APART,
        {**_RELAY, "graph.dwell": 5, "protocol.timeout": 11},
        60,
    ),
    SetUp(
        "relay, timeout 2 s, window 10 s",
        _APART,
        {**_RELAY, "graph.dwell": 5, "protocol.timeout": 2},
        60,
    ),
)


def simulated(scenario: Scenario) -> Result:
    scorer = Scorer(scenario)
    for snapshot in run_fleet(scenario):
        scorer.score(snapshot)
    return scorer.result()


def _outcome(time: float | None, error: float | None) -> str:
    if time is not None:
        return f"{time:.0f} s"
    return "none" if error is None else f"{error:.2f} m off"


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=len(SET_UPS), help="run only the first few")
    print("| Set-up | Guaranteed | Estimate | Simulated |\n|---|---|---|---|")
    for set_up in SET_UPS[: parser.parse_args().rows]:
        scenario = set_up.scenario()
        verdict, result = check_scenario(scenario), simulated(scenario)
        estimate = _outcome(verdict.estimate.time_to_converge, verdict.estimate.error)
        actual = _outcome(result.time_to_converge, result.error)
        print(
            f"| {set_up.title} | {'yes' if verdict.guaranteed else 'no'} | {estimate} | {actual} |"
        )


if __name__ == "__main__":
    main()
