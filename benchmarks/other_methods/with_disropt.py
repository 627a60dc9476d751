"""disropt's gradient tracking, with a thread for each robot in place of an MPI process."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from queue import SimpleQueue
from threading import Barrier, BrokenBarrierError
from typing import Any

import numpy as np
from disropt.agents import Agent
from disropt.algorithms import DirectedGradientTracking, GradientTracking
from disropt.communicators import Communicator
from disropt.functions import AbstractFunction
from disropt.problems import Problem

from benchmarks.other_methods.race import Race
from sdop_ros.geometry import Array, ConvexSet


def gradient_tracking(race: Race, step: float) -> None:
    course = race.course
    directed, count = course.scenario.graph.directed, len(course.regions)
    links = {(a, b): SimpleQueue[Array]() for a in range(count) for b in range(count)}
    sent = dict.fromkeys(range(count), 0)
    agents = [Agent([], [], _Communicator(rank, count, links, sent)) for rank in range(count)]
    for agent, region in zip(agents, course.regions, strict=True):
        agent.set_problem(Problem(_Distance(region)))
    method = DirectedGradientTracking if directed else GradientTracking
    solvers = [method(a, start[:, None]) for a, start in zip(agents, course.starts, strict=True)]
    connected = b""

    def begin_round() -> None:
        nonlocal connected
        if connected != (connected := race.hears.tobytes()):
            _connect(agents, race.hears, directed=directed)
        race.sent = sum(sent.values())
        race.judge([solver.get_result().ravel() for solver in solvers])

    barrier = Barrier(count, action=begin_round)

    def iterate(solver: Any) -> None:
        with suppress(BrokenBarrierError):
            while True:
                barrier.wait()
                solver.iterate_run(stepsize=step)

    with ThreadPoolExecutor(count) as threads:
        list(threads.map(iterate, solvers))


def _connect(agents: list[Any], hears: Array, *, directed: bool) -> None:
    """Metropolis weights on two-way links, and equal shares on one-way links."""
    heard, hearers = hears.sum(axis=1), hears.sum(axis=0)
    for i, agent in enumerate(agents):
        senders, receivers = np.flatnonzero(hears[i]).tolist(), np.flatnonzero(hears[:, i]).tolist()
        agent.set_neighbors(senders, receivers)
        agent.set_weights(
            {j: 1.0 / (1 + (heard[i] if directed else max(heard[i], heard[j]))) for j in senders},
            dict.fromkeys(receivers, 1.0 / (1 + hearers[i])),
        )


class _Distance(AbstractFunction):  # type: ignore[misc]
    """dist² / 2"""

    def __init__(self, region: ConvexSet) -> None:
        self.input_shape, self.output_shape = (region.dimension, 1), (1, 1)
        self.differentiable = True
        super().__init__()
        self._region = region

    def subgradient(self, x: Array) -> Array:
        return x - self._region.project(x.ravel())[:, None]


class _Communicator(Communicator):  # type: ignore[misc]
    def __init__(
        self, rank: int, size: int, links: dict[tuple[int, int], Any], sent: dict[int, int]
    ) -> None:
        self.rank, self.size = rank, size
        self._links, self._sent = links, sent

    def neighbors_exchange(
        self, packets: Any, senders: list[int], receivers: list[int], one_each: bool, _: object
    ) -> dict[int, Array]:
        for receiver in receivers:
            packet = np.copy(packets[receiver] if one_each else packets)
            self._sent[self.rank] += packet.nbytes
            self._links[self.rank, receiver].put(packet)
        return {sender: self._links[sender, self.rank].get() for sender in senders}
