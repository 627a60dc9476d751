"""Notes on where a scenario leaves the paper's assumptions, usually without harm."""

import math
from collections.abc import Iterator

from sdop_ros.analysis.check.condition import listed
from sdop_ros.analysis.check.guarantees import connectivity
from sdop_ros.analysis.check.guarantees.promise import angles, scanning, sensor_plugins
from sdop_ros.network import ProximityGraph
from sdop_ros.protocols.projection import stable_share
from sdop_ros.scenario import Scenario


def departures(scenario: Scenario) -> Iterator[str]:
    if isinstance(scenario.graph, ProximityGraph):
        yield "Proximity links depend on where the robots go, so they may not connect all robots."
    if unknown := [robot.name for robot in scenario.robots if robot.region is None]:
        yield (
            f"There is no `region` for {listed(unknown)}. Real robots need none, but the optimum "
            "is unknown and the scenario cannot be simulated."
        )
    if scanners := scanning(scenario):
        yield (
            f"Scan noise ({listed(scanners)}) does not fade with time, as the paper's sensing "
            "angle does, so the meeting point is only as exact as the scanned boundaries."
        )
    if scenario.protocol.type == "plugin" or sensor_plugins(scenario):
        yield "This check does not import plugins, so it cannot tell whether they exist or work."
    if scenario.protocol.type == "projection":
        yield from _corners(scenario)
        yield from _bases(scenario)
        yield from _radio(scenario)


def _corners(scenario: Scenario) -> Iterator[str]:
    inexact = {*angles(scenario), *scanning(scenario)}
    cornered = [r.name for r in scenario.robots if r.region is not None and not r.region.smooth]
    if cornered:
        excuse = (
            "Remark 4.3 extends the results to such sets, and any `margin` rounds them off."
            if inexact.intersection(cornered)
            else "The proofs need smoothness only where sensing is inexact."
        )
        yield (
            f"A region with corners or no interior ({listed(cornered)}) is not smooth as "
            f"assumption A2 asks. {excuse}"
        )


def _bases(scenario: Scenario) -> Iterator[str]:
    bases = {robot.name: robot.config.base for robot in scenario.robots}
    if driven := [name for name, base in bases.items() if not base.is_point]:
        yield (
            f"The paper's robots have no body, wheels or speed limit. For {listed(driven)} the "
            "theorems apply to the estimate of the meeting point, which the robot drives after."
        )
    if slow := [n for n, base in bases.items() if base.is_point and base.max_speed < math.inf]:
        yield (
            f"A speed limit ({listed(slow)}) is not in the paper. It slows the robots at first, "
            "and has no effect once they are close together."
        )
    if flawed := [r.name for r in scenario.robots if any(vars(r.imperfections).values())]:
        yield f"Lag, noise and pose errors ({listed(flawed)}) are not in the paper."


def _radio(scenario: Scenario) -> Iterator[str]:
    config, protocol = scenario.robots[0].config, scenario.protocol
    if config.delay:
        yield f"The paper assumes no delay, and messages take {config.delay:g} s."
    if 0.0 < config.loss < 1.0:
        yield (
            f"The paper assumes no loss, and {config.loss * 100:g}% of messages are lost. A robot "
            "keeps using the last one, which acts like a short delay."
        )
    degree = max(connectivity.peak_degrees(connectivity.typical_phases(scenario)).values())
    share = stable_share(1.0 / protocol.rate, degree, protocol.stepsize(0.0))
    if share < 1.0:
        yield (
            f"At {protocol.rate:g} Hz the busiest robot is slowed to {share:.0%} of the equation's "
            "speed at first, to stay stable. The meeting point is the same. For full speed raise "
            f"protocol.rate to {math.ceil(protocol.rate / share - 1e-9)}."
        )
