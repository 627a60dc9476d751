"""What goes wrong for bodies and scanners, whatever the protocol promises."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.spatial import KDTree

from sdop_ros.analysis.check.building import map_hazards
from sdop_ros.analysis.check.condition import listed
from sdop_ros.analysis.check.radio_range import short_range
from sdop_ros.analysis.optimum import OptimalSet
from sdop_ros.analysis.summary import format_point
from sdop_ros.geometry import ConvexSet, Polytope, norm
from sdop_ros.scenario import Robot, Scenario
from sdop_ros.scenario.limits import too_large_to_run

_ROUNDING = 1e-9


def hazards(scenario: Scenario, optimal: OptimalSet | None) -> Iterator[str]:
    if (problem := too_large_to_run(scenario)) is not None:
        yield problem
    bodies = [robot for robot in scenario.robots if robot.config.base.has_body]
    if bodies:
        yield from _overlapping_starts(bodies)
        yield from _starts_in_solids(bodies, scenario.solids)
        yield from short_range(scenario)
    if scenario.map is not None:
        yield from map_hazards(scenario, scenario.map, optimal.point if optimal else None)
    if bodies and optimal:
        yield from _buried_optimum(optimal, scenario.solids)
    yield from _slow_scanners(scenario.robots)
    if optimal and optimal.unique:
        # A body on a map, or one that looks first, does not take the straight way.
        straight = [
            robot
            for robot in scenario.robots
            if not (robot.config.base.has_body and (scenario.map or robot.config.look_first))
        ]
        yield from _objects_out_of_sight(straight, optimal)


def _overlapping_starts(bodies: Sequence[Robot]) -> Iterator[str]:
    starts = np.array([body.config.start.position for body in bodies])
    radii = np.array([body.config.base.radius for body in bodies])
    first, second = KDTree(starts).query_pairs(2.0 * radii.max(), output_type="ndarray").T
    touch = np.linalg.norm(starts[first] - starts[second], axis=1) <= radii[first] + radii[second]
    if names := [bodies[i].name for i in np.union1d(first[touch], second[touch])]:
        yield f"The bodies of {listed(names)} overlap at the start. Move their starts apart."


def _starts_in_solids(bodies: Sequence[Robot], solids: Sequence[ConvexSet]) -> Iterator[str]:
    configs = [body.config for body in bodies]
    starts = KDTree([config.start.position for config in configs])
    widest = max(config.base.radius for config in configs)
    stuck = {
        i
        for solid in solids
        for i in starts.query_ball_point(solid.center, solid.reach + widest)
        if solid.distance(configs[i].start.position) <= configs[i].base.radius
    }
    if names := [configs[i].name for i in sorted(stuck)]:
        yield (
            f"A scanned object or an obstacle overlaps {listed(names)} at the start. "
            "Move `start` clear of it."
        )


def _buried_optimum(optimal: OptimalSet, solids: Sequence[ConvexSet]) -> Iterator[str]:
    for solid in solids:
        if solid.distance(optimal.point) > 0.0:
            continue
        if all(solid.distance(point) <= _ROUNDING for point in optimal.extremes()):
            yield (
                f"The optimum, {format_point(optimal.point)}, lies inside a scanned object or an "
                "obstacle, so the robots can only park near it. Move the solid, or give scanned "
                "objects a wider `margin`."
            )
            return


def _slow_scanners(robots: Sequence[Robot]) -> Iterator[str]:
    periods = {
        robot.name: 1.0 / robot.scanner.rate
        for robot in robots
        if robot.scanner is not None
        and (robot.config.needs_scan or robot.config.base.has_body)
        and robot.scanner.rate * robot.config.safety.scan_timeout < 1.0
    }
    if periods:
        yield (
            f"Scans come up to {max(periods.values()):.3g} s apart for {listed(list(periods))}, "
            "longer than safety.scan_timeout, so a robot will stop between scans. "
            "Raise scanner.rate or safety.scan_timeout."
        )


def _objects_out_of_sight(robots: Sequence[Robot], optimal: OptimalSet) -> Iterator[str]:
    unseen = []
    for robot in robots:
        if robot.solid is not None and robot.scanner is not None:
            path = Polytope([robot.config.start.position, optimal.point])
            center = robot.solid.center
            if norm(center - path.project(center)) - robot.solid.reach > robot.scanner.range_max:
                unseen.append(robot.name)
    if unseen:
        yield (
            f"On the straight way to the optimum the object of {listed(unseen)} is never within "
            "scanner.range_max. A robot that never sees its object steers by its search area "
            "instead, which moves the meeting point. Start it nearer its object, or give a "
            "robot with a body `look_first: true`."
        )
