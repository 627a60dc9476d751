"""The built-in world, for `sdop simulate` and `sdop_simulator` alike."""

import numpy as np

from sdop_ros.geometry import Array, Pose, rotate, vector
from sdop_ros.laser import PoseTrack, Scan
from sdop_ros.maps.walls import Walls
from sdop_ros.scenario import Scenario
from sdop_ros.sim.body import Body
from sdop_ros.sim.scanner import MovingDiscs, Scanner
from sdop_ros.sim.ticks import Ticks

# A scanner is off the centre of its base, and robots move while it turns.
_BEYOND_RANGE = 2.0  # m


class World:
    """Bodies, and what their scanners see. Nothing pushes back: contact shows in the scoring."""

    def __init__(self, scenario: Scenario, ticks: Ticks) -> None:
        scenario.require_regions()
        self.bodies = {robot.name: Body(robot, ticks.period) for robot in scenario.robots}
        self._ticks = ticks
        self.solids = scenario.solids
        walls = Walls(scenario.map) if scenario.map else None
        self._scanners = {
            robot.name: Scanner(
                robot.scanner,
                robot.config.base.mount,
                robot.config.rng("scanner"),
                upside_down=robot.config.base.scanner_upside_down,
                walls=walls,
            )
            for robot in scenario.robots
            if robot.scanner is not None
        }
        names = (name for name, body in self.bodies.items() if body.base.has_body)
        self._with_bodies = {name: row for row, name in enumerate(names)}
        self._turrets = {r.name: r.imperfections.turret_radius for r in scenario.robots}
        self._tracks = {
            robot.name: PoseTrack()
            for robot in scenario.robots
            if robot.scanner is not None and robot.imperfections.scan_takes_time
        }

    def advance(self) -> None:
        for body in self.bodies.values():
            body.advance()

    def scans(self, tick: int) -> dict[str, Scan]:
        """The scans that are due at this tick, by robot. Call it once for every tick."""
        time = self._ticks.time(tick)
        for name, track in self._tracks.items():
            track.add(time, self.bodies[name].pose)
        due = [
            name
            for name, scanner in self._scanners.items()
            if tick % self._ticks.between(scanner.model.rate) == 0
        ]
        if not due:
            return {}
        seen = [self._disc(name) for name in self._with_bodies]
        discs = MovingDiscs(*map(np.array, zip(*seen, strict=True))) if seen else None
        return {name: self._scan(name, time, discs) for name in due}

    def _scan(self, name: str, time: float, discs: MovingDiscs | None) -> Scan:
        scanner, position = self._scanners[name], self.bodies[name].pose.position
        if discs is not None:
            gaps = np.hypot(*(discs.centers - position).T) - discs.radii
            others = gaps < scanner.model.range_max + _BEYOND_RANGE
            if name in self._with_bodies:
                others[self._with_bodies[name]] = False
            discs = MovingDiscs(*(column[others] for column in discs))
        if name in self._tracks:
            return scanner.sweep(time, self._tracks[name], self.solids, discs)
        return scanner.scan(time, self.bodies[name].pose, self.solids, discs)

    def _disc(self, name: str) -> tuple[Array, Array, float]:
        """The centre, velocity and radius of what scanners see of a robot."""
        body, turret_radius = self.bodies[name], self._turrets[name]
        velocity = rotate(body.velocity.linear, body.pose.yaw)
        if turret_radius is None:
            return body.pose.position, velocity, body.base.radius
        turret = body.pose.compose(Pose(vector(body.base.mount[:2])))
        return turret.position, velocity, turret_radius
