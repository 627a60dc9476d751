"""A fleet of relay protocols that a test can restart, silence, pause and talk to."""

from collections import defaultdict

import numpy as np

from sdop_ros.analysis.optimum import OptimalSet
from sdop_ros.geometry import Ball, Box, Ellipsoid, Polytope, vector
from sdop_ros.protocols import ProtocolSettings, ProtocolSetup, Schedule, make_protocol
from sdop_ros.sensing.sensor import ExactSensor

RATE = 10.0
TIMEOUT = 3.0
TOLERANCE = 0.02
SPEED = 4.0

APART = (
    Ball([3, 2.5], 0.8),
    Box([-3, 2], [2, 1], 0.4),
    Ellipsoid([-2.5, -3], [1.2, 0.5], -0.6),
    Polytope([[2, -3.5], [4, -2.5], [2.5, -1.5]]),
)
OVERLAPPING = (
    Ball([3, 2], 2.0),
    Box([2, 3], [4, 3], 0.4),
    Ellipsoid([4, 3], [3, 1.5], -0.6),
    Polytope([[0, 0], [7, 1], [3, 6]]),
)


class Fleet:
    """Point robots on a one-way ring. Each has a clock of its own, which a restart resets.

    `lags(rng)` gives the periods after which the copies of a message arrive: none for a lost one.
    """

    def __init__(self, regions, *, starts=None, sensors=None, lags=lambda rng: [0], seed=0, room=0):
        self.rng = np.random.default_rng(seed)
        self.regions = list(regions)
        self.names = [f"r{number + 1}" for number in range(len(regions))]
        self.sensors = sensors or [ExactSensor(region) for region in regions]
        spread = self.rng.uniform(-5, 5, (len(regions), regions[0].dimension))
        self.positions = spread if starts is None else vector(starts)
        self.lags, self.room = lags, room
        self.t = 0.0
        self.robots, self.clocks = {}, {}
        self.tick = 0
        self.under_way = defaultdict(list)
        for robot in range(len(regions)):
            self.start(robot)

    def start(self, robot):
        settings = ProtocolSettings(type="relay", rate=RATE, stepsize=Schedule(0), timeout=TIMEOUT)
        setup = ProtocolSetup(
            settings=settings,
            name=self.names[robot],
            fleet=self.names,
            tolerance=TOLERANCE,
            sensor=self.sensors[robot],
            position=self.positions[robot].copy(),
            room=self.room,
        )
        self.robots[robot] = make_protocol(setup)
        self.clocks[robot] = self.rng.uniform(-1e6, 1e6)

    def stop(self, robot):
        del self.robots[robot]

    def move(self, robot, region):
        self.regions[robot] = self.sensors[robot]._region = region

    def run(self, seconds, *, paused=False, driving=True):
        """Return the farthest that any robot came from where it stood."""
        before, farthest = self.positions.copy(), 0.0
        for _ in range(round(seconds * RATE)):
            self._period(paused, driving)
            farthest = max(farthest, np.linalg.norm(self.positions - before, axis=1).max())
        return farthest

    def _period(self, paused, driving):
        ring = sorted(self.robots)
        for sender, receiver in zip(ring, np.roll(ring, -1), strict=True):
            self.clocks[sender] += 1 / RATE
            message = self.robots[sender].message(
                self.clocks[sender], self.positions[sender].copy()
            )
            for lag in self.lags(self.rng):
                self.under_way[self.tick + lag, receiver].append((self.names[sender], message))
        for robot, protocol in self.robots.items():
            arrived = dict(self.under_way.pop((self.tick, robot), []))
            assert all(map(protocol.accepts, arrived.values()))
            if not paused:
                protocol.step(self.clocks[robot], self.t, list(arrived), arrived)
                gap = protocol.estimate - self.positions[robot]
                self.positions[robot] += driving * gap / max(1, np.linalg.norm(gap) * RATE / SPEED)
        self.tick += 1
        self.t += (not paused) / RATE

    @property
    def estimates(self):
        return np.array([protocol.estimate for protocol in self.robots.values()])

    def error(self):
        """How far the estimates are from one optimum of the robots that are running."""
        optimal = OptimalSet([self.regions[robot] for robot in self.robots])
        optimum = optimal.nearest(self.estimates.mean(axis=0))
        return np.linalg.norm(self.estimates - optimum, axis=1).max()

    def values(self, key):
        return {protocol.diagnose().values[key] for protocol in self.robots.values()}

    def warnings(self):
        return {text for protocol in self.robots.values() for text in protocol.diagnose().warnings}
