"""What robots with a body tell each other, and its form as a table.

Each row is a label and then a point:

    leader          position
    len(slots)      velocity
    flags           goal           (1: the plan is displaced, 2: the sender is stuck, 4: shut out)
    a robot's rank  its slot       (one row for each slot)
    0               a landmark     (any number of rows)

A robot's rank is its place in the scenario's order, among the robots with a body.
"""

from typing import NamedTuple

import numpy as np

from sdop_ros.geometry import Array

HALTED = -1
"""The `leader` of a robot that is not driving."""
_HEADER = 3
_DISPLACED, _STUCK, _SHUT_OUT = 1, 2, 4


class Plan(NamedTuple):
    """A leader's word on where the robots of its group are to park."""

    ranks: tuple[int, ...]
    slots: Array
    displaced: bool = False


class Beacon(NamedTuple):
    leader: int
    """The rank of the robot whose plan the sender follows."""
    position: Array
    velocity: Array
    goal: Array
    plan: Plan
    """Empty unless the sender leads."""
    landmarks: Array
    """Points on the obstacles that it has seen near the meeting place, or on a search for it."""
    stuck: bool = False
    """Whether it is stuck on the way to its slot."""
    shut_out: bool = False
    """Whether it knows of no way to its group."""

    def trimmed(self, *, plan: bool, landmarks: bool) -> "Beacon":
        """With only those of these two parts that the listener needs."""
        return self._replace(
            plan=self.plan if plan else Plan((), self.plan.slots[:0]),
            landmarks=self.landmarks if landmarks else self.landmarks[:0],
        )

    def to_table(self) -> Array:
        plan = self.plan
        flags = _DISPLACED * plan.displaced + _STUCK * self.stuck + _SHUT_OUT * self.shut_out
        labels = (self.leader, len(plan.ranks), flags, *plan.ranks)
        table = np.zeros((len(labels) + len(self.landmarks), 1 + len(self.position)))
        table[: len(labels), 0] = labels
        table[:_HEADER, 1:] = self.position, self.velocity, self.goal
        table[_HEADER : len(labels), 1:] = plan.slots
        table[len(labels) :, 1:] = self.landmarks
        return table

    @classmethod
    def from_table(cls, table: Array, dimension: int, fleet_size: int) -> "Beacon | None":
        """None if the table is malformed."""
        if len(table) < _HEADER or table.shape[1] != 1 + dimension:
            return None
        leader, count, flags = map(int, table[:_HEADER, 0].tolist())
        if not (HALTED <= leader < fleet_size and 0 <= count <= len(table) - _HEADER):
            return None
        end, points = _HEADER + count, table[:, 1:]
        ranks = tuple(map(int, table[_HEADER:end, 0].tolist())) if count else ()
        plan = Plan(ranks, points[_HEADER:end], bool(flags & _DISPLACED))
        stuck, shut_out = bool(flags & _STUCK), bool(flags & _SHUT_OUT)
        return cls(leader, points[0], points[1], points[2], plan, points[end:], stuck, shut_out)


def moved_table(table: Array, rotation: complex, shift: complex) -> Array:
    """A planar beacon's table in another frame, to which a point p goes as rotation · p + shift."""
    if (rotation == 1.0 and not shift) or table.shape[1] != 3 or len(table) < 2:
        return table
    cos, sin = rotation.real, rotation.imag
    moved: Array = table @ np.array([[1.0, 0.0, 0.0], [0.0, cos, sin], [0.0, -sin, cos]])
    velocity = moved[1].tolist()
    moved += (0.0, shift.real, shift.imag)
    moved[1] = velocity
    return moved
