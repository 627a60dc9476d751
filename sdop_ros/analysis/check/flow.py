"""The paper's equation for ideal point robots, integrated in strides that grow with time.

With each robot's pull g = α (Pa(x) − x) held still, dx/dt = −L x + g is linear and has an exact
solution over any stretch of phases. So only the pull limits the stride, and as α fades one
stride spans many cycles of the graph.
"""

import math
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

from sdop_ros.analysis.check.guarantees import connectivity
from sdop_ros.geometry import Array
from sdop_ros.network import Links
from sdop_ros.protocols.projection import stable_share
from sdop_ros.scenario import Robot, Scenario
from sdop_ros.sensing import AngleSensing, ExactSensing, Sensor, make_sensor

_FIRST_STRIDE = 0.125  # s
_MAX_PULL = 0.25
"""The share of the way to its region that a robot may be pulled in one stride."""
_MAX_SHARE_OF_TIME = 0.05


class _Stride(NamedTuple):
    """After `duration`, x has become carry · x + push · g."""

    duration: float
    carry: Array
    push: Array

    def then(self, later: "_Stride") -> "_Stride":
        push = later.carry @ self.push + later.push
        return _Stride(self.duration + later.duration, later.carry @ self.carry, push)


def ideal_flow(scenario: Scenario, phases: Sequence[Links]) -> Iterator[tuple[float, Array]]:
    """Yield the time and every robot's state, without end, while `phases` repeat."""
    alpha = scenario.protocol.stepsize
    sensors = [_ideal_sensor(robot) for robot in scenario.robots]
    t, states = 0.0, np.array([robot.config.start.position for robot in scenario.robots])

    def longest() -> float:
        by_time = max(_FIRST_STRIDE, _MAX_SHARE_OF_TIME * t)
        return by_time if alpha(t) * by_time <= _MAX_PULL else _MAX_PULL / alpha(t)

    def advanced(stride: _Stride) -> tuple[float, Array]:
        middle = t + stride.duration / 2.0
        seen = np.array([s.project(x, middle) for s, x in zip(sensors, states, strict=True)])
        pull = alpha(middle) * (seen - states)
        return t + stride.duration, stride.carry @ states + stride.push @ pull

    dwell = scenario.graph.dwell if len(phases) > 1 else longest()
    splits = 2 ** max(0, math.ceil(math.log2(dwell / longest())))
    shares = _stable_shares(scenario, phases)
    pieces = [_stride(_laplacian(scenario.names, p), shares, dwell / splits) for p in phases]
    leap = None
    while True:
        # One cycle phase by phase, in which the ripple of the switching shows, and then a leap.
        for piece in pieces:
            for _ in range(splits):
                t, states = advanced(piece)
                yield t, states
        if splits > 1 and 2.0 * pieces[0].duration <= longest():
            pieces, splits = [piece.then(piece) for piece in pieces], splits // 2
        elif splits == 1 and dwell * len(phases) <= longest():
            leap = leap or reduce(_Stride.then, pieces)
            while 2.0 * leap.duration <= longest():
                leap = leap.then(leap)
            t, states = advanced(leap)


def _ideal_sensor(robot: Robot) -> Sensor:
    sensing = robot.config.sensing
    if not isinstance(sensing, AngleSensing):
        assert robot.region is not None  # Without every region there is no forecast.
        sensing = ExactSensing(region=robot.region)
    return make_sensor(sensing, robot.config.rng("sensor"))


def _stable_shares(scenario: Scenario, phases: Sequence[Links]) -> Array:
    """How much a low rate slows each robot down, once the stepsize has fallen."""
    period, alpha = 1.0 / scenario.protocol.rate, scenario.protocol.stepsize(scenario.duration)
    degrees = connectivity.peak_degrees(phases)
    return np.array([stable_share(period, degrees[name], alpha) for name in scenario.names])


def _laplacian(names: Sequence[str], links: Links) -> Array:
    index = {name: i for i, name in enumerate(names)}
    laplacian = np.diag([float(len(links[name])) for name in names])
    for name, senders in links.items():
        laplacian[index[name], [index[sender] for sender in senders]] = -1.0
    return laplacian


def _stride(laplacian: Array, shares: Array, duration: float) -> _Stride:
    count = len(shares)
    system = np.zeros((2 * count, 2 * count))
    system[:count] = shares[:, None] * np.hstack([-laplacian, np.eye(count)])
    solution = expm(system * duration)
    return _Stride(duration, solution[:count, :count], solution[:count, count:])
