"""What a map says of a scenario: where the fleet meets, and who cannot get there or see."""

from collections.abc import Iterator, Sequence

import numpy as np

from sdop_ros.analysis.check.condition import listed
from sdop_ros.analysis.optimum import cost
from sdop_ros.analysis.summary import format_point
from sdop_ros.geometry import Array, ConvexSet, norm, vector
from sdop_ros.maps.occupancy_map import UNKNOWN, OccupancyMap
from sdop_ros.maps.walls import Walls
from sdop_ros.motion.parking.meeting_place import MeetingPlace, needs_of
from sdop_ros.motion.planning.floor_plan import floor_plan, route_between
from sdop_ros.motion.planning.path_following import length
from sdop_ros.scenario import Robot, Scenario

_LOOK_EVERY = 3  # cells of a route
_RAYS = 24


def meeting_place(scenario: Scenario, optimum: Array) -> Array | None:
    """Where robots that know the map would meet, or None if that is the optimum."""
    bodies = [robot.config for robot in scenario.robots if robot.config.base.has_body]
    if scenario.map is None or not bodies:
        return None
    needs = needs_of(list(bodies[0].radii.values()), bodies[0].safety.clearance)
    plan, regions = floor_plan(scenario.map, needs.robot), scenario.regions

    def mean_cost(points: Array) -> Array | None:
        if not regions or scenario.protocol.type != "relay":
            return None
        return vector([cost(regions, point) / len(regions) for point in points])

    starts = np.array([body.start.position for body in bodies])
    return MeetingPlace(plan).review(optimum, starts, plan.walls.points, needs, mean_cost)


def drive_lengths(scenario: Scenario, optimum: Array) -> list[float]:
    """How far each robot is from where the fleet meets: on the map, if that shows it a way."""
    place = meeting_place(scenario, optimum)
    place = optimum if place is None else place
    building = scenario.map
    routes = (_route(robot, building, place) if building else None for robot in scenario.robots)
    return [
        norm(_start(robot) - place) if route is None else length(route)
        for robot, route in zip(scenario.robots, routes, strict=True)
    ]


def map_hazards(scenario: Scenario, building: OccupancyMap, optimum: Array | None) -> Iterator[str]:
    walls = Walls(building)
    bodies = [robot for robot in scenario.robots if robot.config.base.has_body]
    stuck = [r.name for r in bodies if walls.distance(_start(r)) <= r.config.base.radius]
    if stuck:
        yield f"A wall of the map overlaps {listed(stuck)} at the start. Move `start` clear of it."
    bodies = [robot for robot in bodies if robot.name not in stuck]
    if lost := [r.name for r in bodies if building.at(_start(r)[None])[0] == UNKNOWN]:
        yield (
            f"The map does not know the place where {listed(lost)} would start. Check `start` "
            "against the map's `origin`."
        )
    if optimum is None or not (bodies := [robot for robot in bodies if robot.name not in lost]):
        return
    place = meeting_place(scenario, optimum)
    yield from _on_the_way(bodies, building, walls, optimum if place is None else place)


def _on_the_way(
    bodies: Sequence[Robot], building: OccupancyMap, walls: Walls, place: Array
) -> Iterator[str]:
    shut_out, blind = [], []
    for robot in bodies:
        config, route = robot.config, _route(robot, building, place)
        if route is None:
            shut_out.append(robot.name)
        elif robot.solid is not None and robot.scanner is not None and not config.look_first:
            reach, views = robot.scanner.range_max, (*route[::_LOOK_EVERY], place)
            if not any(_is_in_view(robot.solid, at, walls, reach) for at in views):
                blind.append(robot.name)
    if shut_out:
        yield (
            f"The map shows no way for {listed(shut_out)} to the meeting place, "
            f"{format_point(place)}. A gap must be wider than the body and twice safety.clearance."
        )
    if blind:
        yield (
            f"On the way to the meeting place the object of {listed(blind)} never comes into view. "
            "A robot that never sees its object steers by its search area instead, which moves the "
            "meeting point. Set `look_first: true`, or start it nearer its object."
        )


def _route(robot: Robot, building: OccupancyMap, place: Array) -> Array | None:
    """None also for a robot without a body, which no wall stops."""
    base, clearance = robot.config.base, robot.config.safety.clearance
    if not base.has_body:
        return None
    return route_between(floor_plan(building, base.radius + clearance).grid, _start(robot), place)


def _is_in_view(shape: ConvexSet, origin: Array, walls: Walls, reach: float) -> bool:
    """Whether a beam gets as far as the shape, which may itself be some of the walls."""
    if shape.distance(origin) > reach:
        return False
    offsets = np.vstack([shape.outline(_RAYS), shape.project(origin)]) - origin
    directions = offsets / np.maximum(np.hypot(*offsets.T), 1e-9)[:, None]
    to_shape = shape.cast_rays(origin, directions)
    return bool(
        (
            (to_shape <= reach) & (walls.cast_rays(origin, directions, reach) >= to_shape - 1e-6)
        ).any()
    )


def _start(robot: Robot) -> Array:
    return robot.config.start.position
