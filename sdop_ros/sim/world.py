"""The built-in world, for `sdop simulate` and `sdop_simulator` alike."""

from sdop_ros.geometry import Pose, rotate, vector
from sdop_ros.laser import PoseTrack, Scan
from sdop_ros.maps.walls import Walls
from sdop_ros.scenario import Scenario
from sdop_ros.sim.body import Body
from sdop_ros.sim.scanner import MovingDisc, Scanner
from sdop_ros.sim.ticks import Ticks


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
        discs = {name: self._disc(name) for name, body in self.bodies.items() if body.base.has_body}
        return {
            name: self._scan(name, time, [disc for other, disc in discs.items() if other != name])
            for name in due
        }

    def _scan(self, name: str, time: float, discs: list[MovingDisc]) -> Scan:
        scanner = self._scanners[name]
        if name in self._tracks:
            return scanner.sweep(time, self._tracks[name], self.solids, discs)
        return scanner.scan(time, self.bodies[name].pose, self.solids, discs)

    def _disc(self, name: str) -> MovingDisc:
        body, turret_radius = self.bodies[name], self._turrets[name]
        velocity = rotate(body.velocity.linear, body.pose.yaw)
        if turret_radius is None:
            return MovingDisc(body.pose.position, velocity, body.base.radius)
        turret = body.pose.compose(Pose(vector(body.base.mount[:2])))
        return MovingDisc(turret.position, velocity, turret_radius)
