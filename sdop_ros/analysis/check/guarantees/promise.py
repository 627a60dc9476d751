"""Which theorem covers a scenario, and which of its conditions fail."""

from typing import NamedTuple

from sdop_ros.analysis.check.condition import Condition, all_hold, listed
from sdop_ros.analysis.check.guarantees import connectivity
from sdop_ros.analysis.check.guarantees.integrals import is_constant, product_is_integrable
from sdop_ros.network import PeriodicGraph
from sdop_ros.protocols import Schedule
from sdop_ros.scenario import Scenario
from sdop_ros.sensing import AngleSensing, ScanSensing
from sdop_ros.sensing.settings import PluginSensing

_HARMONIC = "a protocol.stepsize like {type: harmonic, a: 20, b: 20}"
_RELAY = "protocol: {type: relay}"


class Promise(NamedTuple):
    theorem: str | None
    """The paper's theorem whose conditions are not known to fail, if there is one."""
    conditions: tuple[Condition, ...]


def promise(scenario: Scenario, regions_intersect: bool | None) -> Promise:
    connected = connectivity.ujsc(scenario)
    if scenario.protocol.type == "relay":
        return Promise(None, (connected, connectivity.outlasts_silence(scenario)))
    if scenario.protocol.type == "plugin":
        # What a plugin needs beyond a connected fleet is not known.
        return Promise(None, (connected, Condition("the plugin converges", None)))
    conditions = [connected, _stepsize_persists(scenario), _angles_fade(scenario)]
    if not regions_intersect:
        if_disjoint = (_undirected(scenario), _stepsize_fades(scenario), _undelayed(scenario))
        conditions += (_given(regions_intersect, condition) for condition in if_disjoint)
    if all_hold(conditions) is not False:
        theorem = {True: "5.1", False: "6.1", None: "5.1 or 6.1"}[regions_intersect]
        return Promise(theorem, tuple(conditions))
    return Promise("7.1" if _is_steady(scenario) and connected.holds else None, tuple(conditions))


def angles(scenario: Scenario) -> dict[str, Schedule]:
    """θ(t) by robot, where it is not always 0. A point, or a set on a line, is seen exactly."""
    return {
        robot.name: sensing.angle
        for robot in scenario.robots
        if isinstance(sensing := robot.config.sensing, AngleSensing)
        and isinstance(sensing.angle, Schedule)
        and sensing.angle.a > 0.0
        and sensing.region.reach > 0.0
        and scenario.dimension > 1
    }


def scanning(scenario: Scenario) -> list[str]:
    return [r.name for r in scenario.robots if isinstance(r.config.sensing, ScanSensing)]


def sensor_plugins(scenario: Scenario) -> list[str]:
    return [r.name for r in scenario.robots if isinstance(r.config.sensing, PluginSensing)]


def unknown_angles(scenario: Scenario) -> bool:
    """Whether some robot's sensor has no stated θ(t)."""
    return bool(scanning(scenario) or sensor_plugins(scenario))


def _given(regions_intersect: bool | None, condition: Condition) -> Condition:
    """Word a condition of Theorem 6.1 for regions that are, or may be, disjoint."""
    if condition.holds:
        return condition
    if regions_intersect is None:
        warning = f"If the regions turn out to be disjoint: {condition.warning}"
        return Condition(condition.name, None, warning)
    return condition._replace(warning=f"The regions are disjoint, and {condition.warning}")


def _stepsize_persists(scenario: Scenario) -> Condition:
    name, alpha = "the stepsize is not integrable (∫α = ∞)", scenario.protocol.stepsize
    if not product_is_integrable(alpha):
        return Condition(name, True)
    cause = f"is integrable (p = {alpha.p:g} is above 1)" if alpha.a else "is 0"
    return Condition(
        name,
        False,
        f"The stepsize {cause}, so the robots stop moving toward their regions and can end "
        f"short of the optimum. Use {_HARMONIC}.",
    )


def _angles_fade(scenario: Scenario) -> Condition:
    name, alpha = "the angle fades fast enough (∫α tan θ < ∞)", scenario.protocol.stepsize
    slow = {
        robot: theta.p
        for robot, theta in angles(scenario).items()
        if not product_is_integrable(alpha, theta)
    }
    if not slow:
        return Condition(name, None if unknown_angles(scenario) else True)
    power = min(slow.values())
    return Condition(
        name,
        False,
        f"The sensing angle of {listed(list(slow))} "
        f"{'fades too slowly' if power else 'never fades'}, so sensing errors can add up without "
        "limit (∫α tan θ = ∞). The robots may still meet, but no theorem says that they meet at "
        "the optimum. "
        f"Give sensing.angle the type power, with p above {1 - alpha.p:g}.",
    )


def _stepsize_fades(scenario: Scenario) -> Condition:
    name, alpha = "the stepsize is square-integrable (∫α² < ∞)", scenario.protocol.stepsize
    if product_is_integrable(alpha, alpha):
        return Condition(name, True)
    problem = (
        "a constant stepsize is not square-integrable: the robots stay apart for good, by a "
        "distance that grows with the stepsize."
        if is_constant(alpha)
        else f"the stepsize is not square-integrable (p = {alpha.p:g} is not above 0.5). It does "
        "fade, so the robots may still meet, but Theorem 6.1 does not promise it."
    )
    return Condition(name, False, f"{problem} Use {_HARMONIC}.")


def _undirected(scenario: Scenario) -> Condition:
    name, graph = "the links are undirected", scenario.graph
    if not graph.directed:
        return Condition(name, True)
    if not isinstance(graph, PeriodicGraph):
        outlook = "With random links the robots may meet at the optimum, but no theorem says so."
    elif all(map(connectivity.is_balanced, graph.phases)):
        outlook = "Its links are balanced, so the optimum is likely, but no theorem promises it."
    else:
        outlook = (
            "A robot that is heard more counts for more, so expect a meeting in the wrong place."
        )
    advice = f"Set graph.directed to false, or use {_RELAY}."
    return Condition(name, False, f"the graph is directed. {outlook} {advice}")


def _undelayed(scenario: Scenario) -> Condition:
    delay = scenario.robots[0].config.delay
    return Condition.unless(
        "no delay on switching links",
        f"a delay of {delay:g} s on links that switch leaves a lasting error, which grows with "
        f"the delay. See with `sdop simulate` whether it is within tolerance, or use {_RELAY}."
        if delay and connectivity.switches(scenario.graph)
        else None,
    )


def _is_steady(scenario: Scenario) -> bool:
    """Theorem 7.1's setting: constant stepsize and angles, on undirected links without delay."""
    alpha = scenario.protocol.stepsize
    constant = alpha.a > 0.0 and all(map(is_constant, (alpha, *angles(scenario).values())))
    return constant and not scenario.graph.directed and not scenario.robots[0].config.delay
