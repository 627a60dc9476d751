"""Relay protocols that stand still on a scenario's graph, with their messages counted."""

import numpy as np

from sdop_ros.analysis.optimum import OptimalSet
from sdop_ros.geometry import Ball
from sdop_ros.network import Channel
from sdop_ros.protocols import ProtocolSetup, make_protocol
from sdop_ros.scenario import build_scenario
from sdop_ros.sensing.sensor import ExactSensor
from support.fleets import ball, robots

RATE = 20


class Network:
    """`whole` sends every table in every period. The scenario does not know of `loss`."""

    def __init__(self, count, graph, *, seed=0, whole=False, loss=None):
        rng = np.random.default_rng(seed)
        places = rng.uniform(-5, 5, (count, 2, 2)).tolist()
        fleet = robots(*((start, ball(*center, 0.3)) for start, center in places))
        data = {"seed": seed, "protocol": {"type": "relay"}, "graph": graph, "robots": fleet}
        self.scenario = scenario = build_scenario(data)
        self.sensors = {robot.name: ExactSensor(robot.region) for robot in scenario.robots}
        config = scenario.robots[0].config
        self.channels = {
            robot.name: Channel(
                loss=config.loss if loss is None else loss,
                delay=config.delay,
                rng=robot.config.rng("messages"),
            )
            for robot in scenario.robots
        }
        self.whole, self.tick, self.robots = whole, 0, {}
        self.blocked = set()
        """Arcs that carry nothing, although the graph has them open."""
        self.sent = []
        """The sender and the bytes of each message that was not empty."""
        for name in scenario.names:
            self.start(name)

    def start(self, name):
        scenario = self.scenario
        setup = ProtocolSetup(
            settings=scenario.protocol,
            name=name,
            fleet=scenario.names,
            tolerance=scenario.tolerance,
            sensor=self.sensors[name],
            position=scenario.robot(name).config.start.position,
        )
        self.robots[name] = make_protocol(setup)

    def move(self, name, center):
        self.sensors[name]._region = Ball(center, 0.3)

    def run(self, seconds):
        for _ in range(round(seconds * RATE)):
            self._period()

    def rounds_until(self, condition, most=2000):
        for rounds in range(most):
            if condition():
                return rounds
            self._period()
        raise AssertionError(f"not within {most} rounds")

    def rounds_to_meet(self, within=0.01):
        optimum = OptimalSet([self.sensors[name]._region for name in self.robots]).point
        return self.rounds_until(lambda: np.abs(self.estimates - optimum).max() < within)

    @property
    def estimates(self):
        return np.array([protocol.estimate for protocol in self.robots.values()])

    def counted(self):
        return {int(p.diagnose().values["robots counted"].split()[0]) for p in self.robots.values()}

    def _period(self):
        t, graph = self.tick / RATE, self.scenario.graph
        sent = {name: p.message(t, p.setup.position) for name, p in self.robots.items()}
        if self.whole:
            sent = {name: protocol.whole_message() for name, protocol in self.robots.items()}
        sent = {name: message for name, message in sent.items() if message.size}
        self.sent += [(name, message.nbytes) for name, message in sent.items()]
        links = graph.links(graph.phase_at(t), {})
        for name, protocol in self.robots.items():
            arrived = self.channels[name].deliver(t, sent, links[name])
            arrived = {
                s: message for s, message in arrived.items() if (s, name) not in self.blocked
            }
            assert all(map(protocol.accepts, arrived.values()))
            protocol.step(t, t, links[name], arrived)
        self.tick += 1
