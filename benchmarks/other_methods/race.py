"""One problem on one graph, counted in rounds, and this package's two protocols on it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sdop_ros.analysis.optimum import OptimalSet
from sdop_ros.geometry import Array
from sdop_ros.protocols import ProtocolSettings, ProtocolSetup, Schedule, make_protocol
from sdop_ros.scenario import Scenario
from sdop_ros.sensing.sensor import ExactSensor

NEAR = 0.01  # m
_STAY = 40  # rounds: both phases of a switching graph
_DIVERGED = 1e3  # m
# Rounds in a unit of the paper's time. At 20 it would move only a twentieth of the way a round.
_PAPER_RATE = 4.0


class Finished(Exception):  # noqa: N818
    """Ends a method's run from within."""


class Course:
    """What every method is given. Robots are numbered, and a round lasts one control period."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.regions = scenario.regions or ()
        self.starts = np.array([robot.config.start.position for robot in scenario.robots])
        self.loss = scenario.robots[0].config.loss
        self.optimal_set = OptimalSet(self.regions)
        names, graph = scenario.names, scenario.graph
        phases = [graph.links(phase, {}) for phase in range(2)]
        self.phases = np.array(
            [[[a in links[b] for a in names] for b in names] for links in phases]
        )
        """[phase, receiver, sender]"""


class Race:
    """One method's run: the network that it meets, and the judge of its estimates."""

    def __init__(self, course: Course, most_rounds: float) -> None:
        self.course = course
        self.round = 0
        self.sent = 0
        """Bytes of numbers put on open links, whether or not they arrive."""
        self.result = math.inf, math.inf
        """The rounds and bytes after which all estimates stayed near the optimum."""
        self._most_rounds = most_rounds
        self._rng = np.random.default_rng(course.scenario.seed)

    @property
    def hears(self) -> Array:
        scenario = self.course.scenario
        phase = scenario.graph.phase_at(self.round / scenario.protocol.rate)
        links: Array = self.course.phases[phase % len(self.course.phases)]
        return links

    def carries(self, packet: Array) -> bool:
        """Send a packet over an open link, and return whether it arrives."""
        self.sent += packet.nbytes
        return bool(self._rng.random() >= self.course.loss)

    def judge(self, estimates: Sequence[Array] | Array) -> None:
        """Take the estimates after `round` rounds, and begin the next. May raise `Finished`."""
        points = np.array(estimates)
        mean = points.mean(axis=0)
        spread = np.linalg.norm(points - mean, axis=1).max()
        optimum = self.course.optimal_set.nearest(mean) if spread <= 2.0 * NEAR else None
        if optimum is None or np.linalg.norm(points - optimum, axis=1).max() > NEAR:
            self.result = math.inf, math.inf
            if self.round >= self._most_rounds or not spread < _DIVERGED:
                raise Finished
        elif self.result[0] == math.inf:
            self.result = self.round, self.sent
        elif self.round >= self.result[0] + _STAY:
            raise Finished
        self.round += 1


def relay(race: Race, _: None) -> None:
    _run_protocol(race, race.course.scenario.protocol)


def paper(race: Race, stepsize: Schedule) -> None:
    settings = race.course.scenario.protocol
    _run_protocol(race, replace(settings, type="projection", rate=_PAPER_RATE, stepsize=stepsize))


def _run_protocol(race: Race, settings: ProtocolSettings) -> None:
    course, names = race.course, race.course.scenario.names
    robots = [
        make_protocol(
            ProtocolSetup(
                settings=settings,
                name=name,
                fleet=names,
                tolerance=course.scenario.tolerance,
                sensor=ExactSensor(region),
                position=start,
            )
        )
        for name, region, start in zip(names, course.regions, course.starts, strict=True)
    ]
    while True:
        t, hears = race.round / settings.rate, race.hears
        race.judge([robot.estimate for robot in robots])
        sent = [robot.message(t, robot.setup.position) for robot in robots]
        for robot, row in zip(robots, hears, strict=True):
            senders = np.flatnonzero(row).tolist()
            arrived = {names[j]: sent[j] for j in senders if race.carries(sent[j])}
            robot.step(t, t, [names[j] for j in senders], arrived)
