"""The built-in world, for `sdop simulate` and `sdop_simulator` alike."""

from sdop_ros.geometry import Ball
from sdop_ros.scenario import Scenario
from sdop_ros.sensing import Scan
from sdop_ros.sim.body import Body
from sdop_ros.sim.scanner import Scanner
from sdop_ros.sim.ticks import Ticks


class World:
    """Bodies, and what their scanners see. Nothing pushes back: contact shows in the scoring."""

    def __init__(self, scenario: Scenario, ticks: Ticks) -> None:
        scenario.require_regions()
        self.bodies = {robot.name: Body(robot, ticks.period) for robot in scenario.robots}
        self._ticks = ticks
        self.solids = scenario.solids
        self._scanners = {
            robot.name: Scanner(robot.scanner, robot.config.base.mount, robot.config.rng("scanner"))
            for robot in scenario.robots
            if robot.scanner is not None
        }

    def advance(self) -> None:
        for body in self.bodies.values():
            body.advance()

    def scans(self, tick: int) -> dict[str, Scan]:
        """The scans that are due at this tick, by robot."""
        due = {
            name: scanner
            for name, scanner in self._scanners.items()
            if tick % self._ticks.between(scanner.model.rate) == 0
        }
        if not due:
            return {}
        discs = {
            name: Ball(body.pose.position, body.base.radius)
            for name, body in self.bodies.items()
            if body.base.has_body
        }
        return {
            name: scanner.scan(
                self._ticks.time(tick),
                self.bodies[name].pose,
                [*self.solids, *(disc for other, disc in discs.items() if other != name)],
            )
            for name, scanner in due.items()
        }
