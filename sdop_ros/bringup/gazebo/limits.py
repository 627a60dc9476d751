"""What of a scenario Gazebo cannot represent, and what it leaves out."""

from collections.abc import Iterator

from scipy.spatial import KDTree

from sdop_ros.bringup.gazebo.chassis import GLIDER_MASKS
from sdop_ros.bringup.gazebo.releases import RELEASES, Release
from sdop_ros.bringup.gazebo.robots import needs_gravity
from sdop_ros.bringup.gazebo.world import STEP_RATE, extent
from sdop_ros.errors import InputError
from sdop_ros.geometry import norm
from sdop_ros.scenario import Robot, Scenario

# The physics engine's ground is a box, which ends soon after.
_MAX_EXTENT = 1000.0  # m
_MIN_RADIUS, _MAX_RADIUS = 0.02, 1.0  # m


def require_representable(scenario: Scenario) -> None:
    scenario.require_regions()
    if (reason := next(_reasons_against(scenario), None)) is not None:
        raise InputError(f"Gazebo cannot represent {scenario.name}: {reason}")


def caveats(scenario: Scenario, release: Release) -> Iterator[str]:
    if release != RELEASES[release.name]:
        yield f"Gazebo {release.major} is untried. It is given {release.name.title()}'s names."
    if faulty := [robot.name for robot in scenario.robots if _is_imperfect(robot)]:
        yield f"Gazebo leaves out the `imperfections` of {', '.join(faulty)}."


def _is_imperfect(robot: Robot) -> bool:
    return any(vars(robot.imperfections).values())


def _reasons_against(scenario: Scenario) -> Iterator[str]:
    if scenario.dimension != 2:
        yield f"it is {scenario.dimension}-D, and the robots drive on a floor. Use `sdop simulate`."
    if scenario.protocol.rate > STEP_RATE:
        yield f"`protocol.rate` is above the {STEP_RATE:g} Hz of the simulated clock"
    if extent(scenario) > _MAX_EXTENT:
        yield f"the ground ends {_MAX_EXTENT:g} m from the origin, and the scenario goes beyond"
    bodies = [robot for robot in scenario.robots if robot.config.base.has_body]
    if needs_gravity(scenario) and len(scenario.robots) - len(bodies) > len(GLIDER_MASKS):
        yield f"at most {len(GLIDER_MASKS)} robots of no size can join robots that have a `radius`"
    for robot in scenario.robots:
        yield from _faults_of(robot, scenario)
    yield from _overlaps(bodies)


def _faults_of(robot: Robot, scenario: Scenario) -> Iterator[str]:
    base, name = robot.config.base, robot.name
    for frame in (scenario.frame, robot.config.ros.base_frame):
        if not frame.isprintable():
            yield f"the frame name {frame!r} holds a character that cannot be printed"
    if robot.scanner is not None and robot.scanner.rate > STEP_RATE:
        yield f"{name}'s `scanner.rate` is above the {STEP_RATE:g} Hz of the simulated clock"
    if not base.has_body:
        return
    if not _MIN_RADIUS <= base.radius <= _MAX_RADIUS:
        yield f"{name}'s `radius` must be 0, or from {_MIN_RADIUS:g} to {_MAX_RADIUS:g} m"
    if any(solid.distance(robot.config.start.position) < base.radius for solid in scenario.solids):
        yield f"{name} starts inside a solid object"


def _overlaps(bodies: list[Robot]) -> Iterator[str]:
    if not bodies:
        return
    starts = [robot.config.start.position for robot in bodies]
    radii = [robot.config.base.radius for robot in bodies]
    for a, b in sorted(KDTree(starts).query_pairs(2.0 * max(radii))):
        if norm(starts[a] - starts[b]) < radii[a] + radii[b]:
            yield f"{bodies[a].name} and {bodies[b].name} start inside each other"
