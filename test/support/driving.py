"""Fleets with bodies that are sent to fixed points, and a record of how they drive."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from sdop_ros.agent import Agent
from sdop_ros.analysis.score import Scorer
from sdop_ros.beacons.packing import pack, unpack
from sdop_ros.motion import Place
from sdop_ros.protocols import Protocol
from sdop_ros.radio import Radio
from sdop_ros.scenario import build_scenario
from sdop_ros.sim import Snapshot, Ticks, World

BURGER = "turtlebot3_burger"
PUCK = {"type": "holonomic", "radius": 0.2, "max_speed": 1.0, "max_accel": 1.0}
ROUGH = {"lag": 0.2, "pose_noise": 0.01, "yaw_noise": 0.02}


class KnownGoal(Protocol):
    """Leaves the driver alone with a goal: the point of the robot's region nearest its start."""

    def step(self, now, t, neighbours, arrived):
        self.estimate = self.setup.sensor.project(self.setup.position, t)


def box(x, y, width, height):
    return {"type": "box", "center": [x, y], "size": [width, height]}


def ring(count, radius):
    angles = np.arange(count) * math.tau / count
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


def fleet(starts, goals=0.0, *, base=BURGER, obstacles=(), rate=20, graph=None, **defaults):
    """Robots r0, r1, ... with one base or a list of bases, and one goal or a list of goals."""
    starts = np.array(starts, dtype=float)
    bases = base if isinstance(base, list) else [base] * len(starts)
    rows = zip(starts.tolist(), np.broadcast_to(goals, starts.shape).tolist(), bases, strict=True)
    return build_scenario(
        {
            "protocol": {"rate": rate},
            "graph": graph or {},
            "obstacles": list(obstacles),
            "defaults": defaults,
            "robots": [
                {"name": f"r{n}", "start": s, "base": b, "region": {"type": "point", "center": g}}
                for n, (s, g, b) in enumerate(rows)
            ],
        }
    )


@dataclass
class Drive:
    """Like `run_fleet`, but a test can pause, silence or restart a robot on the way."""

    scenario: object
    protocol: object = KnownGoal

    def __post_init__(self):
        self.ticks = Ticks(self.scenario.protocol.rate)
        self.world = World(self.scenario, self.ticks)
        self.agents, self.radios = {}, {}
        self.commands = {name: [] for name in self.scenario.names}
        self.beacons, self.sent = {}, Counter()
        self._phase, self._links = None, {}
        self.paused, self.dead = set(), set()
        self.tick, self.moved_at, self.clearance = 0, 0.0, math.inf
        self._scorer = Scorer(self.scenario)
        for name in self.scenario.names:
            self.restart(name)

    @property
    def t(self):
        return self.ticks.time(self.tick)

    @property
    def positions(self):
        return np.array([body.pose.position for body in self.world.bodies.values()])

    @property
    def places(self):
        return [self.agents[name].status().place for name in self._alive()]

    def restart(self, name):
        self.dead.discard(name)
        self.agents[name] = Agent(self.scenario.robot(name).config, protocol=self.protocol)
        self.radios[name] = Radio(self.agents[name])

    def run(self, seconds):
        for _ in range(self.ticks.at(seconds)):
            self._step()
        return self

    def settle(self, within):
        """Run until nobody is on the way and all have stood for two seconds."""
        deadline = self.t + within
        while self.t < deadline:
            self.run(1.0)
            if self.t - self.moved_at >= 2.0 and Place.AWAY not in self.places:
                return self
        raise AssertionError(f"not settled in {within} s: {self.places} at {self.positions}")

    def _alive(self):
        return [name for name in self.agents if name not in self.dead]

    def _step(self):
        t, alive, bodies = self.t, self._alive(), self.world.bodies
        scans = self.world.scans(self.tick)
        for name in alive:
            self.agents[name].see_pose(t, bodies[name].measured_pose())
            if name in scans:
                self.agents[name].see_scan(t, scans[name])
        if self.tick % self.ticks.per_command == 0:
            self._command(t, alive)
        if self.tick % self.ticks.between(10.0) == 0 and alive:
            # The dead report nothing, but are scored where they stand.
            blank = self.agents[alive[0]].status()
            robots = [blank._replace(name=name, pose=body.pose) for name, body in bodies.items()]
            gap = self._scorer.score(Snapshot(t, robots, {})).clearance
            self.clearance = min(self.clearance, gap)
        self.world.advance()
        self.tick += 1

    def _addressed_to(self, listener):
        """As they cross the network."""
        sent = self.beacons.items()
        return {name: unpack(pack(tables[listener])) for name, tables in sent if listener in tables}

    def _command(self, t, alive):
        said = {name: self.agents[name].announce(t) for name in alive}
        graph = self.scenario.graph
        if self._phase != graph.phase_at(t):
            self._phase, bodies = graph.phase_at(t), self.world.bodies
            self._links = graph.links(self._phase, {n: b.pose.position for n, b in bodies.items()})
        self.beacons = {
            name: self.radios[name].address_beacon(t, s.beacon, graph.in_range(self._links, name))
            for name, s in said.items()
            if s.beacon is not None
        }
        for sender, addressed in self.beacons.items():
            self.sent.update((sender, listener) for listener in addressed)
        for name, agent in self.agents.items():
            if name in alive:
                self.radios[name].pass_beacons(t, self._addressed_to(name))
            driving = name in alive and name not in self.paused
            command = self.radios[name].step(t, t, (), {}) if driving else agent.halt("test")
            self.world.bodies[name].command = command
            self.commands[name].append([*command.linear, command.angular])
            if command.linear.any() or command.angular:
                self.moved_at = t
