"""An extended Kalman filter over the corrections of the robots near one robot, itself included.

A correction takes a robot's local frame to the fleet's. Its error is a twist about one fixed
origin, so that a move of the whole fleet, which no sighting can measure, never seems measured.
Beside that twist, the state of each robot has its odometry's errors of distance and of turning,
and its veer. The first twist is the anchor's: the frame in which the robot remembers its object.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from sdop_ros.alignment.accuracy import PoseAccuracy
from sdop_ros.alignment.message import RobotState, Sighting
from sdop_ros.alignment.transform import IDENTITY, Transform
from sdop_ros.geometry import Array, wrap_angle

GATE = 13.8
"""The squared Mahalanobis distance that 99.9% of true sightings keep within."""
_TWIST, _PER_ROBOT = 3, 6
# Standard deviations: shares of the distance and of each turn, and radians a metre.
_ODOMETRY_ERRORS = np.array([0.02, 0.05, 0.035])
# Beyond this squared distance, a sighting counts for less (Huber).
_FULL_WEIGHT = 5.0
_RELINEARISE_ABOVE = 0.03  # rad
_MOST_ITERATIONS = 4


class CorrectionFilter:
    """Robots are known by their rank. `states` holds what each said when it was last predicted."""

    def __init__(self, rank: int, state: RobotState) -> None:
        self.rank = rank
        """Of the robot that runs this filter."""
        self.corrections: dict[int, Transform] = {}
        self.states: dict[int, RobotState] = {}
        self.anchor = IDENTITY
        self._origin = state.position
        self._first_row: dict[int, int] = {}
        self._odometry_errors: dict[int, list[float]] = {}
        self._covariance: Array = np.zeros((_TWIST, _TWIST))
        self.add(rank, state, PoseAccuracy(state.accuracy, state.yaw_accuracy))

    def add(self, rank: int, state: RobotState, accuracy: PoseAccuracy) -> None:
        """Start a robot at the correction that it uses itself."""
        self._first_row[rank] = len(self._covariance)
        self._covariance = np.pad(self._covariance, (0, _PER_ROBOT))
        self.corrections[rank], self.states[rank] = state.correction, state
        self._odometry_errors[rank] = [0.0, 0.0, 0.0]
        self.widen(rank, accuracy, odometry_share=1.0, with_anchor=True)

    def remove(self, rank: int) -> None:
        first = self._first_row.pop(rank)
        rows = np.arange(first, first + _PER_ROBOT)
        self._covariance = np.delete(np.delete(self._covariance, rows, axis=0), rows, axis=1)
        self._first_row = {
            r: row - _PER_ROBOT * (row > first) for r, row in self._first_row.items()
        }
        del self.corrections[rank], self.states[rank], self._odometry_errors[rank]

    def position(self, rank: int) -> complex:
        return self.corrections[rank].point(self.states[rank].position)

    def widen(
        self, rank: int, by: PoseAccuracy, *, odometry_share: float, with_anchor: bool = False
    ) -> None:
        """Add uncertainty about a robot's pose and its odometry, unless that pose is exact.

        `with_anchor` says that the error is an old one, which the remembered object shares.
        """
        if not self.states[rank].accuracy:
            return
        first, noise = (
            self._first_row[rank],
            self._noise(self.position(rank), by.position**2, by.yaw**2),
        )
        firsts = (first, 0) if with_anchor and rank == self.rank else (first,)
        for row, column in itertools.product(firsts, repeat=2):
            self._covariance[row : row + _TWIST, column : column + _TWIST] += noise
        rows = first + np.arange(_TWIST, _PER_ROBOT)
        self._covariance[rows, rows] += odometry_share * _ODOMETRY_ERRORS**2

    def start_over(self, rank: int, by: PoseAccuracy) -> None:
        """Go back to a robot's pose source, which no wrong sighting has led astray."""
        fix, before = self.states[rank].fix, self.position(rank)
        undone = fix.after(self.corrections[rank].inverse())
        if rank == self.rank:
            self.anchor = undone.after(self.anchor)
        self.corrections[rank], self._odometry_errors[rank] = fix, [0.0, 0.0, 0.0]
        # The correction may have been mostly right.
        shift, turn = abs(self.position(rank) - before) / 2.0, undone.yaw / 2.0
        by = PoseAccuracy(math.hypot(by.position, shift), math.hypot(by.yaw, turn))
        self.widen(rank, by, odometry_share=1.0, with_anchor=True)

    def predict(self, states: dict[int, RobotState]) -> None:
        """Carry each robot's correction along the way that it has driven."""
        transition, noises = None, []
        for rank, state in states.items():
            before, self.states[rank] = self.states[rank], state
            if not state.accuracy or state.yaw_variance <= before.yaw_variance:
                continue
            correction, row = self.corrections[rank], self._first_row[rank]
            step = correction.rotation * (state.position - before.position)
            turn, travel = state.yaw - before.yaw, state.travel - before.travel
            middle = correction.point(state.position) - step / 2.0
            distance_error, turn_error, veer = self._odometry_errors[rank]
            drift = Transform.from_twist(
                distance_error * step, turn_error * turn + veer * travel, middle
            )
            self.corrections[rank] = drift.after(correction)
            if transition is None:
                transition = np.eye(len(self._covariance))
            lever = -1j * (middle - self._origin)
            transition[row : row + _TWIST, row + _TWIST : row + _PER_ROBOT] = (
                (step.real, lever.real * turn, lever.real * travel),
                (step.imag, lever.imag * turn, lever.imag * travel),
                (0.0, turn, travel),
            )
            variance = max(state.variance - before.variance, 0.0)
            noises.append(
                (row, self._noise(middle, variance, state.yaw_variance - before.yaw_variance))
            )
        if transition is not None:
            self._covariance = transition @ self._covariance @ transition.T
        for row, noise in noises:
            self._covariance[row : row + _TWIST, row : row + _TWIST] += noise

    def relative_covariance(
        self, rank: int, others: Sequence[int], points: Sequence[complex]
    ) -> Array:
        """Of a point on each of `others`, as robot `rank` would place it. Two rows for each."""
        jacobian = self._jacobian([rank] * len(others), others, points, [1.0 + 0.0j] * len(others))
        covariance: Array = jacobian @ self._covariance @ jacobian.T
        return covariance

    def uncertainties(self, rank: int, others: Sequence[int]) -> list[float]:
        """The standard deviation of each one's position from robot `rank`, where it is worst."""
        if not others:
            return []
        covariance = self.relative_covariance(rank, others, list(map(self.position, others)))
        diagonal, beside = covariance.diagonal().tolist(), covariance.diagonal(1).tolist()
        blocks = zip(diagonal[::2], beside[::2], diagonal[1::2], strict=True)
        largest = ((a + d) / 2.0 + math.hypot((a - d) / 2.0, b) for a, b, d in blocks)
        return [math.sqrt(max(variance, 0.0)) for variance in largest]

    def anchor_uncertainty(self) -> PoseAccuracy:
        """Of this robot's pose in the anchor's frame."""
        jacobian = np.zeros((_TWIST, len(self._covariance)))
        at_robot, row = self._at(self.position(self.rank)), self._first_row[self.rank]
        jacobian[:, :_TWIST], jacobian[:, row : row + _TWIST] = -at_robot, at_robot
        x, y, yaw = np.maximum(((jacobian @ self._covariance) * jacobian).sum(axis=1), 0.0)
        return PoseAccuracy(math.sqrt((x + y) / 2.0), math.sqrt(yaw))

    def blend_anchor(self, gain: float) -> None:
        """A memory that takes this share from a robot's scan takes that share of its error too."""
        if gain:
            own = slice(self._first_row[self.rank], self._first_row[self.rank] + _TWIST)
            for matrix in (self._covariance, self._covariance.T):
                matrix[:_TWIST] += gain * (matrix[own] - matrix[:_TWIST])

    def update(self, sightings: Sequence[Sighting], weights: Sequence[float]) -> list[bool]:
        """Take in sightings, and return which of them were plausible enough to be used."""
        jacobian, residuals = self._linearise(sightings)
        variances = np.array([(s.range_error, s.lateral_error) for s in sightings]).ravel() ** 2
        spread = jacobian @ self._covariance
        a, d = ((spread * jacobian).sum(axis=1) + variances).reshape(-1, 2).T
        b, (x, y) = (spread[::2] * jacobian[1::2]).sum(axis=1), residuals.reshape(-1, 2).T
        squares = (d * x * x - 2.0 * b * x * y + a * y * y) / (a * d - b * b)
        plausible = squares < GATE
        trust = plausible * np.array(weights) / np.maximum(squares / _FULL_WEIGHT, 1.0)
        information = np.repeat(trust, 2) / variances

        prior, applied = self._covariance, np.zeros(len(self._covariance))
        for iteration in range(_MOST_ITERATIONS):
            if iteration:
                jacobian, residuals = self._linearise(sightings)
            change = (
                self._solve(prior, jacobian, information, residuals + jacobian @ applied) - applied
            )
            self._apply(change)
            applied += change
            if np.abs(change[_TWIST + 2 :: _PER_ROBOT]).max() < _RELINEARISE_ABOVE:
                break
        used: list[bool] = plausible.tolist()
        return used

    def update_by_fixes(self, ranks: Sequence[int]) -> None:
        """Take in these robots' localisers, which tie the fleet's frame to their map."""
        jacobian = np.zeros((len(ranks), _TWIST, len(self._covariance)))
        residuals: list[float] = []
        errors: list[float] = []
        for block, rank in zip(jacobian, ranks, strict=True):
            state, position, row = self.states[rank], self.position(rank), self._first_row[rank]
            block[:, row : row + _TWIST] = self._at(position)
            miss = state.fix.point(state.position) - position
            residuals += (
                miss.real,
                miss.imag,
                wrap_angle(state.fix_yaw - self.corrections[rank].yaw),
            )
            errors += state.fix_error, state.fix_error, state.fix_yaw_error
        rows, information = jacobian.reshape(len(errors), -1), np.array(errors) ** -2.0
        self._apply(self._solve(self._covariance, rows, information, np.array(residuals)))

    def move_all(self, by: Transform) -> None:
        """Change the fleet's frame. No robot moves relative to another."""
        self.anchor = by.after(self.anchor)
        self.corrections = {rank: by.after(old) for rank, old in self.corrections.items()}

    def _solve(self, prior: Array, jacobian: Array, information: Array, residuals: Array) -> Array:
        """Set the covariance, and return the change of state.

        In this form the cost follows the number of robots, and not that of the sightings.
        """
        used = np.flatnonzero(jacobian.any(axis=0))
        measured, columns = jacobian[:, used], prior[:, used]
        weighted = measured.T * information
        gained = weighted @ measured
        right = np.column_stack([gained @ columns.T, weighted @ residuals])
        solved = columns @ np.linalg.solve(np.eye(len(used)) + gained @ columns[used], right)
        posterior = prior - solved[:, :-1]
        self._covariance = (posterior + posterior.T) / 2.0
        change: Array = solved[:, -1]
        return change

    def _apply(self, change: Array) -> None:
        numbers = change.tolist()

        def twist(row: int) -> Transform:
            return Transform.from_twist(
                complex(*numbers[row : row + 2]), numbers[row + 2], self._origin
            )

        self.anchor = twist(0).after(self.anchor)
        for rank, row in self._first_row.items():
            self.corrections[rank] = twist(row).after(self.corrections[rank])
            changes = zip(self._odometry_errors[rank], numbers[row + _TWIST :], strict=False)
            self._odometry_errors[rank] = [old + more for old, more in changes]

    def _linearise(self, sightings: Sequence[Sighting]) -> tuple[Array, Array]:
        """The Jacobian and the residuals, along and across each line of sight."""
        points, axes, residuals = [], [], []
        for s in sightings:
            observer = self.corrections[s.observer]
            seen = observer.point(s.seen_at)
            axis = observer.rotation * s.line_of_sight / abs(s.line_of_sight)
            claimed = self.corrections[s.target].point(s.claimed_at)
            points.append(claimed)
            axes.append(axis)
            residuals.append((seen - claimed) / axis)
        observers, targets = [s.observer for s in sightings], [s.target for s in sightings]
        jacobian = self._jacobian(observers, targets, points, axes)
        return jacobian, np.array(residuals).view(np.float64)

    def _jacobian(
        self,
        observers: Sequence[int],
        targets: Sequence[int],
        points: Sequence[complex],
        axes: Sequence[complex],
    ) -> Array:
        """How each point moves with its target's twist, less with its observer's."""
        count = len(points)
        moves = np.empty((count, _TWIST), dtype=complex)
        moves[:, 0], moves[:, 1], moves[:, 2] = 1.0, 1j, 1j * (np.array(points) - self._origin)
        moves /= np.array(axes)[:, None]
        blocks = moves.view(np.float64).reshape(count, _TWIST, 2)
        jacobian, rows = np.zeros((count, 2, len(self._covariance))), np.arange(count)[:, None]
        for ranks, sign in ((targets, 1.0), (observers, -1.0)):
            firsts = np.array([self._first_row[rank] for rank in ranks])
            jacobian[rows, :, firsts[:, None] + np.arange(_TWIST)] = sign * blocks
        return jacobian.reshape(2 * count, -1)

    def _at(self, point: complex) -> Array:
        """From a twist to the change that it makes to a pose at `point`."""
        lever = 1j * (point - self._origin)
        return np.array([[1.0, 0.0, lever.real], [0.0, 1.0, lever.imag], [0.0, 0.0, 1.0]])

    def _noise(self, point: complex, variance: float, yaw_variance: float) -> list[list[float]]:
        """The covariance of a twist that slips a pose at `point` by this much."""
        lever = -1j * (point - self._origin)
        x, y, w = lever.real, lever.imag, yaw_variance
        return [
            [variance + w * x * x, w * x * y, w * x],
            [w * x * y, variance + w * y * y, w * y],
            [w * x, w * y, w],
        ]
