"""What of a scenario Gazebo cannot represent, and what it leaves out."""

from collections.abc import Iterator

from scipy.spatial import KDTree

from sdop_ros.bringup.gazebo.chassis import GLIDER_MASKS, has_wheels
from sdop_ros.bringup.gazebo.odometry import AUTO, TRUTH, WHEELS, uses_wheel_odometry, wheel_errors
from sdop_ros.bringup.gazebo.releases import RELEASES, Release
from sdop_ros.bringup.gazebo.robots import needs_gravity
from sdop_ros.bringup.gazebo.world import STEP_RATE, extent
from sdop_ros.errors import InputError
from sdop_ros.geometry import norm
from sdop_ros.scenario import Robot, Scenario
from sdop_ros.sim.pose_errors import true_start

# The physics engine's ground is a box, which ends soon after.
_MAX_EXTENT = 1000.0  # m
_MIN_RADIUS, _MAX_RADIUS = 0.02, 1.0  # m
# Beyond these, the wheels that would give a robot its odometry errors no longer fit its chassis.
_MAX_SCALE_ERROR, _MAX_VEER = 0.5, 0.5

_PLACEMENT = ("placement_error", "placement_yaw_error")
_DRIFT = ("odometry_distance_error", "odometry_turn_error", "odometry_veer")


def require_representable(scenario: Scenario) -> None:
    scenario.require_regions()
    if (reason := next(_reasons_against(scenario), None)) is not None:
        raise InputError(f"Gazebo cannot represent {scenario.name}: {reason}")


def caveats(scenario: Scenario, release: Release, odometry: str = AUTO) -> Iterator[str]:
    if release != RELEASES[release.name]:
        yield f"Gazebo {release.major} is untried. It is given {release.name.title()}'s names."
    left_out: dict[tuple[str, ...], list[str]] = {}
    for robot in scenario.robots:
        if keys := _left_out(robot, odometry):
            left_out.setdefault(keys, []).append(robot.name)
    for keys, names in left_out.items():
        listed = ", ".join(f"`{key}`" for key in keys)
        yield f"Gazebo leaves out {listed} from the `imperfections` of {', '.join(names)}."
    told = [
        robot
        for robot in scenario.robots
        if not uses_wheel_odometry(robot, odometry)
        and (odometry == WHEELS or robot.imperfections.has_odometry_errors)
    ]
    if told:
        wheeled = odometry == TRUTH and any(has_wheels(robot.config.base) for robot in told)
        why = f"odometry is set to {TRUTH}" if wheeled else "only a diff_drive body has wheels"
        yield f"Gazebo gives {', '.join(r.name for r in told)} the true pose, because {why}."


def _left_out(robot: Robot, odometry: str) -> tuple[str, ...]:
    kept = set(_PLACEMENT)
    if robot.model is None:
        kept |= {"turret_radius", *(_DRIFT if uses_wheel_odometry(robot, odometry) else ())}
    given = vars(robot.imperfections)
    return tuple(key for key, value in given.items() if value and key not in kept)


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
    if any(solid.distance(true_start(robot).position) < base.radius for solid in scenario.solids):
        yield f"{name} starts inside a solid object"
    if has_wheels(base) and robot.imperfections.has_odometry_errors:
        distance, turn, veer = wheel_errors(robot)
        if max(abs(distance - 1.0), abs(turn - 1.0)) > _MAX_SCALE_ERROR or abs(veer) > _MAX_VEER:
            yield (
                f"the odometry errors drawn for {name} are above {_MAX_SCALE_ERROR:.0%} or "
                f"{_MAX_VEER:g} rad a metre"
            )


def _overlaps(bodies: list[Robot]) -> Iterator[str]:
    if not bodies:
        return
    starts = [true_start(robot).position for robot in bodies]
    radii = [robot.config.base.radius for robot in bodies]
    for a, b in sorted(KDTree(starts).query_pairs(2.0 * max(radii))):
        if norm(starts[a] - starts[b]) < radii[a] + radii[b]:
            yield f"{bodies[a].name} and {bodies[b].name} start inside each other"
