"""What a robot tells the others for frame alignment. It holds no estimate of the meeting point.

The numbers travel two to a row at the end of the beacon, and each of those rows is labelled with
minus their count. Every position is in its own robot's local frame.
"""

import cmath
from collections.abc import Container, Sequence
from typing import NamedTuple

import numpy as np

from sdop_ros.alignment.transform import Transform
from sdop_ros.geometry import Array

WORST_ERROR = 5.0
"""No standard deviation in a state is larger, in metres or radians."""
_SMALLEST, _LARGEST = 1e-4, 1e12


class RobotState(NamedTuple):
    """A robot's local pose, and how far that can be trusted."""

    epoch: float
    """A whole number that changes when the local frame starts anew, as after a restart."""
    sent_at: float
    """On the sender's own clock."""
    age: float
    """Of the pose, when it was sent."""
    x: float
    y: float
    yaw: float
    """It does not wrap, so that a lost beacon loses no turn."""
    velocity_x: float
    velocity_y: float
    travel: float
    variance: float
    yaw_variance: float
    """These three are sums since the epoch began, for the same reason."""
    noise: float
    """How far one pose may be from the next for no reason."""
    accuracy: float
    yaw_accuracy: float
    """Of the pose source. An exact one has 0."""
    stated: float
    """Whether that accuracy is known, and not just assumed."""
    scans: float
    """How many scans it has searched for other robots."""
    turret_x: float
    turret_y: float
    fixes: float
    fix_x: float
    fix_y: float
    fix_yaw: float
    """From the local frame to the pose source's."""
    fix_error: float
    fix_yaw_error: float
    correction_x: float
    correction_y: float
    correction_yaw: float
    """From the local frame to the fleet's, in which the rest of the beacon is given."""
    aligned: float
    """Whether that correction rests on sightings."""

    @property
    def position(self) -> complex:
        return complex(self.x, self.y)

    @property
    def fleet_position(self) -> complex:
        """Where it takes itself to be in the fleet's frame."""
        return self.correction.point(self.position)

    @property
    def velocity(self) -> complex:
        return complex(self.velocity_x, self.velocity_y)

    @property
    def turret_offset(self) -> complex:
        """From the centre of the base to its scanner."""
        return complex(self.turret_x, self.turret_y) * cmath.rect(1.0, self.yaw)

    @property
    def fix(self) -> Transform:
        return Transform.of(self.fix_x, self.fix_y, self.fix_yaw)

    @property
    def correction(self) -> Transform:
        return Transform.of(self.correction_x, self.correction_y, self.correction_yaw)


class Sighting(NamedTuple):
    """One point on the target robot, as the observer scanned it and as the target places it."""

    observer: int
    target: int
    """Both are ranks."""
    target_epoch: float
    observer_yaw: float
    line_of_sight: complex
    seen_at: complex
    """Both are in the observer's local frame."""
    claimed_at: complex
    """In the target's local frame."""
    range_error: float
    lateral_error: float
    tentative: bool
    """Whether it could as well be some other thin thing, such as the leg of a table."""

    @property
    def scanner_at(self) -> complex:
        return self.seen_at - self.line_of_sight


class ScanReport(NamedTuple):
    """What one scan showed of the other robots."""

    sightings: Sequence[Sighting] = ()
    missed: Sequence[int] = ()
    """The robots whose expected place was seen to be empty."""


_STATE_SIZE, _SIGHTING_SIZE = len(RobotState._fields), 12
_MISSED = -1.0

RESOLUTION = 2.0**-12
"""To which a beacon's numbers may be rounded, in metres, radians or seconds."""
_WHOLE_NUMBERS = ("epoch", "stated", "scans", "fixes", "aligned")
# Variances grow by little, and a frame turns about an origin that may be far away.
_FINE_NUMBERS = ("variance", "yaw_variance", "fix_yaw", "correction_yaw")
_STATE_RESOLUTIONS = [
    1.0 if name in _WHOLE_NUMBERS else 2.0**-36 if name in _FINE_NUMBERS else RESOLUTION
    for name in RobotState._fields
]
_SIGHTING_RESOLUTIONS = [1.0, 1.0, *[RESOLUTION] * 3, 1.0, *[RESOLUTION] * 6]


def resolutions(count: int) -> list[float]:
    """To which each of the first `count` numbers may be rounded."""
    return (_STATE_RESOLUTIONS + _SIGHTING_RESOLUTIONS * (1 + count // _SIGHTING_SIZE))[:count]


def append_to(beacon: Array, state: RobotState, report: ScanReport) -> Array:
    numbers = list(state)
    for s in report.sightings:
        numbers += s.target, s.target_epoch, s.observer_yaw, s.range_error, s.lateral_error
        numbers.append(s.tentative)
        for point in (s.line_of_sight, s.seen_at, s.claimed_at):
            numbers += point.real, point.imag
    for rank in report.missed:
        numbers += _MISSED, rank
    rows = len(numbers) // 2
    table = np.empty((len(beacon) + rows, 3))
    table[:-rows], table[-rows:, 0] = beacon, -rows
    table[-rows:, 1:] = np.array(numbers).reshape(rows, 2)
    return table


def without_alignment(table: Array) -> Array:
    """The driver's part of a beacon."""
    rows = -int(table[-1, 0]) if len(table) and table.shape[1] == 3 else 0
    return table[:-rows] if rows > 0 else table


def split(table: Array) -> tuple[Array, RobotState | None, list[float]] | None:
    """The driver's part of a beacon, the state if any, and the packed report.

    None if the table is malformed.
    """
    if not len(table) or table.shape[1] != 3 or (rows := -int(table[-1, 0])) <= 0:
        return table, None, []
    numbers = table[-rows:, 1:].ravel().tolist()
    if rows >= len(table) or len(numbers) < _STATE_SIZE:
        return None
    if max(numbers) > _LARGEST or min(numbers) < -_LARGEST:
        return None
    state = RobotState._make(numbers[:_STATE_SIZE])
    errors = state.noise, state.accuracy, state.yaw_accuracy, state.fix_error, state.fix_yaw_error
    if min(errors) < 0.0 or max(errors) > WORST_ERROR or min(errors[-2:]) < _SMALLEST:
        return None
    return table[:-rows], state, numbers[_STATE_SIZE:]


def unpack_report(observer: int, numbers: list[float], targets: Container[float]) -> ScanReport:
    """What it says of `targets`. Whatever makes no sense is left out."""
    sightings, start = [], 0
    while start + _SIGHTING_SIZE <= len(numbers) and (target := numbers[start]) != _MISSED:
        if target in targets and target != observer:
            epoch, yaw, along, across, tentative, a, b, c, d, e, f = numbers[
                start + 1 : start + _SIGHTING_SIZE
            ]
            if (a or b) and along >= _SMALLEST and across >= _SMALLEST:
                points = complex(a, b), complex(c, d), complex(e, f)
                sightings.append(
                    Sighting(
                        observer, int(target), epoch, yaw, *points, along, across, bool(tentative)
                    )
                )
        start += _SIGHTING_SIZE
    missed = [int(rank) for rank in numbers[start + 1 :: 2] if int(rank) != observer]
    return ScanReport(sightings, missed)
