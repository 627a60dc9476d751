"""What a detection measures if it is a certain robot, and how precisely."""

import cmath
import math
from collections.abc import Mapping

import numpy as np

from sdop_ros.alignment.estimation.kalman_filter import GATE, CorrectionFilter
from sdop_ros.alignment.heard_robot import HeardRobot
from sdop_ros.alignment.message import Sighting
from sdop_ros.alignment.odometry.local_frame import LocalFrame
from sdop_ros.alignment.sighting.association import Candidate, mahalanobis
from sdop_ros.alignment.sighting.detection import Detection
from sdop_ros.alignment.transform import to_array
from sdop_ros.geometry import Array
from sdop_ros.laser import Sweep

TURRET_RADIUS = 0.04  # m
# Nothing is quite round, so a centre is off by this share of the radius, and by this much anyway.
_SHAPE_ERROR, _LEAST_ERROR = 0.08, 0.003
_RANGE_BIAS = 0.01  # of the range
# How far off a scan's stamp may be, and how much later than expected every beacon.
STAMP_ERROR, _LATENCY_ERROR = 0.035, 0.07  # s
# A robot whose place is less certain than this could be confused with something beside it.
_TENTATIVE_ABOVE = 0.04  # m


class MeasurementModel:
    """For one sweep, whose beams are `step` radians apart."""

    def __init__(
        self,
        sweep: Sweep,
        step: float,
        local: LocalFrame,
        estimates: CorrectionFilter,
        others: Mapping[int, HeardRobot],
    ) -> None:
        self._sweep, self._step, self._local, self._noise = sweep, step, local, local.noise
        self._filter, self._others = estimates, others
        self._rank, self._correction = estimates.rank, estimates.corrections[estimates.rank]

    def options(
        self, rank: int, expected: complex, spread: Array, detections: list[Detection]
    ) -> dict[int, tuple[Candidate, Sighting]]:
        """The detections that could be this robot, by their index."""
        other, options = self._others[rank], {}
        (a, b), (_, d) = spread.tolist()
        tentative = a * d - b * b > _TENTATIVE_ABOVE**4
        distance = abs(expected - self._local.position)
        if not tentative and distance > self._sweep.range_model.reach:
            return {}
        along, across = self._errors(rank, expected - self._local.position, other.radius, 1)
        gate = other.radius + math.sqrt(GATE * (a + d + along**2 + across**2))
        for index, detection in enumerate(detections):
            widest = other.radius * 1.25 + self._step * distance
            if abs(detection.center - expected) > gate or detection.radius > widest:
                continue
            sighting = self._sighting(rank, detection, distance, tentative)
            # In polar form, which stays true for a large error in the observer's heading.
            toward = self._filter.corrections[rank].point(sighting.claimed_at)
            toward -= self._correction.point(detection.origin)
            ratio, angle = cmath.polar(
                self._correction.rotation * sighting.line_of_sight / (toward or 1.0)
            )
            miss = toward * complex(ratio - 1.0, angle)
            candidate = Candidate(index, to_array(miss), _covariance(sighting, toward or 1.0))
            if mahalanobis(candidate.residual, spread + candidate.noise)[0] < GATE:
                options[index] = candidate, sighting
        return options

    def _sighting(
        self, rank: int, detection: Detection, distance: float, tentative: bool
    ) -> Sighting:
        other = self._others[rank]
        claimed, state = other.at(detection.time)
        if detection.radius < (other.radius + TURRET_RADIUS) / 2.0:
            claimed += state.turret_offset
        # Weighted by its own range, a sighting that came out short would count for more.
        sight = detection.center - detection.origin
        expected = sight if tentative else sight * distance / abs(sight)
        along, across = self._errors(rank, expected, detection.radius, len(detection.beams))
        return Sighting(
            observer=self._rank,
            target=rank,
            target_epoch=state.epoch,
            observer_yaw=self._local.yaw,
            line_of_sight=sight,
            seen_at=detection.center,
            claimed_at=claimed,
            range_error=along,
            lateral_error=across,
            tentative=tentative,
        )

    def _errors(self, rank: int, sight: complex, radius: float, beams: int) -> tuple[float, float]:
        """Standard deviations along the line of sight and across it."""
        sweep, noise, other, distance = self._sweep, self._noise, self._others[rank], abs(sight)
        own_way = STAMP_ERROR * abs(self._local.velocity) / 2.0
        either_way = math.hypot(
            _LEAST_ERROR,
            _SHAPE_ERROR * radius,
            own_way,
            noise.position,
            self._local.wander,
            other.state.noise,
        )
        turned = self._filter.corrections[rank].rotation / self._correction.rotation
        late = (
            _LATENCY_ERROR * other.state.velocity * turned * (distance / sight if distance else 1.0)
        )
        bearing = math.hypot(
            self._step / 3.0, STAMP_ERROR * sweep.turn_rate, noise.yaw, self._local.wander
        )
        ranging = sweep.range_model.noise_at(distance) / math.sqrt(beams)
        return (
            math.hypot(ranging, _RANGE_BIAS * distance, late.real, either_way),
            math.hypot(bearing * distance, late.imag, either_way),
        )


def _covariance(sighting: Sighting, direction: complex) -> Array:
    axis = direction / abs(direction)
    x, y, across = axis.real, axis.imag, sighting.lateral_error**2
    extra = sighting.range_error**2 - across
    return np.array(
        [[across + extra * x * x, extra * x * y], [extra * x * y, across + extra * y * y]]
    )
