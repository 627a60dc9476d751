"""From one scan to sightings of the other robots."""

import cmath
import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sdop_ros.alignment.association import GATE, Candidate, Match, associate, mahalanobis
from sdop_ros.alignment.confirmation import Confirmation, Evidence
from sdop_ros.alignment.detection import Detection, Detector
from sdop_ros.alignment.heard_robot import HeardRobot
from sdop_ros.alignment.kalman_filter import CorrectionFilter
from sdop_ros.alignment.local_frame import LocalFrame
from sdop_ros.alignment.message import ScanReport, Sighting
from sdop_ros.alignment.transform import to_array, to_complex
from sdop_ros.geometry import Array
from sdop_ros.laser import Sweep

_TURRET_RADIUS = 0.04  # m
# Nothing is quite round, so a centre is off by this share of the radius, and by this much anyway.
_SHAPE_ERROR, _LEAST_ERROR = 0.08, 0.003
# How far off the times of a scan and of another robot's pose may be.
_TIMING_ERROR = 0.035  # s
# A robot whose place is less certain than this could be confused with something beside it.
_TENTATIVE_ABOVE = 0.04  # m
_MOST_TENTATIVE = 4
# A robot that is missing could be any narrow thing this near to where it should be.
_ASTRAY = 1.5  # m


class ScanResult(NamedTuple):
    """Positions are in the observer's local frame."""

    report: ScanReport = ScanReport()
    identified: Sequence[Detection] = ()
    suspects: Sequence[tuple[Detection, float]] = ()
    """What may be a robot that is not where its pose says, with that robot's radius."""


class SightingSearch:
    """One robot's look for the others in one of its scans."""

    def __init__(
        self,
        sweep: Sweep,
        rank: int,
        local: LocalFrame,
        estimates: CorrectionFilter,
        others: Mapping[int, HeardRobot],
    ) -> None:
        self._sweep, self._rank, self._local = sweep, rank, local
        self._filter, self._others = estimates, others
        self._correction = estimates.corrections[rank]
        self._detector = Detector(sweep)
        self._noise = local.noise

    def run(self, now: float, confirmation: Confirmation, missing: Collection[int]) -> ScanResult:
        """`missing` are the robots that the last few scans did not find where they should be."""
        sweep, to_local = self._sweep, self._correction.inverse()
        detections = self._detector.detections(max(o.radius for o in self._others.values()))
        origin = to_complex(sweep.origins[0])
        expected = {
            rank: to_local.point(self._filter.corrections[rank].point(other.at(sweep.time)[0]))
            for rank, other in self._others.items()
        }
        ranks = sorted(expected, key=lambda rank: abs(expected[rank] - origin))
        points = [self._correction.point(expected[rank]) for rank in ranks]
        covariance = self._filter.relative_covariance(self._rank, ranks, points)
        spreads = [covariance[row : row + 2, row : row + 2] for row in range(0, 2 * len(ranks), 2)]
        options = [
            self._options(rank, expected[rank], spread, detections)
            for rank, spread in zip(ranks, spreads, strict=True)
        ]
        matches = associate([[c for c, _ in found.values()] for found in options], covariance)

        claims = Counter(index for found in options for index in found)
        strangers = [detection for i, detection in enumerate(detections) if not claims[i]]
        sightings, missed, identified, uncertain = [], [], [], []
        for rank, found, match in zip(ranks, options, matches, strict=True):
            if any(sighting.tentative for _, sighting in found.values()):
                uncertain.append((rank, found, match))
            elif match.detection is not None and match.certain:
                sightings.append(found[match.detection][1])
                identified.append(match.detection)
            elif not found and self._is_empty(rank, expected[rank], strangers):
                missed.append(rank)

        suspects: dict[int, float] = {}
        for rank, found, match in uncertain:
            free = [index for index in found if index not in identified]
            free = sorted(free, key=lambda i: abs(detections[i].center - expected[rank]))
            free = free[:_MOST_TENTATIVE]
            evidence = confirmation.weigh(now, rank, [found[index][1] for index in free])
            index = _believed(dict(zip(free, evidence, strict=True)), match, claims)
            if index is not None:
                sightings.append(found[index][1]._replace(tentative=False))
                identified.append(index)
            else:
                sightings += (found[index][1] for index in free)
                suspects.update(dict.fromkeys(free, self._others[rank].radius))
        for rank in {*missed, *missing}:
            near = (i for i, d in enumerate(detections) if abs(d.center - expected[rank]) < _ASTRAY)
            suspects.update(dict.fromkeys(near, self._others[rank].radius))
        return ScanResult(
            ScanReport(sightings, missed),
            [detections[index] for index in identified],
            [(detections[i], radius) for i, radius in suspects.items() if i not in identified],
        )

    def _options(
        self, rank: int, expected: complex, spread: Array, detections: list[Detection]
    ) -> dict[int, tuple[Candidate, Sighting]]:
        """The detections that could be this robot, by their index."""
        other, options = self._others[rank], {}
        (a, b), (_, d) = spread.tolist()
        tentative = a * d - b * b > _TENTATIVE_ABOVE**4
        distance = abs(expected - self._local.position)
        if not tentative and distance > self._sweep.range_model.reach:
            return {}
        along, across = self._errors(other, distance, other.radius, 1)
        gate = other.radius + math.sqrt(GATE * (a + d + along**2 + across**2))
        for index, detection in enumerate(detections):
            widest = other.radius * 1.25 + self._detector.step * distance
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
        if detection.radius < (other.radius + _TURRET_RADIUS) / 2.0:
            claimed += state.turret_offset
        # Weighed by its own range, a sighting that came out short would count for more.
        distance = abs(detection.center - detection.origin) if tentative else distance
        along, across = self._errors(other, distance, detection.radius, len(detection.beams))
        return Sighting(
            observer=self._rank,
            target=rank,
            target_epoch=state.epoch,
            observer_yaw=self._local.yaw,
            line_of_sight=detection.center - detection.origin,
            seen_at=detection.center,
            claimed_at=claimed,
            range_error=along,
            lateral_error=across,
            tentative=tentative,
        )

    def _errors(
        self, other: HeardRobot, distance: float, radius: float, beams: int
    ) -> tuple[float, float]:
        """Standard deviations along the line of sight and across it."""
        sweep, noise = self._sweep, self._noise
        speed = abs(other.state.velocity) + abs(self._local.velocity)
        either_way = math.hypot(
            _LEAST_ERROR,
            _SHAPE_ERROR * radius,
            _TIMING_ERROR * speed / 2.0,
            noise.position,
            other.state.noise,
        )
        bearing = math.hypot(self._detector.step / 3.0, _TIMING_ERROR * sweep.turn_rate, noise.yaw)
        along = sweep.range_model.noise_at(distance) / math.sqrt(beams)
        return math.hypot(along, either_way), math.hypot(bearing * distance, either_way)

    def _is_empty(self, rank: int, expected: complex, strangers: Sequence[Detection]) -> bool:
        """Whether a turret there would have been wider than a beam, and was not hit."""
        distance = abs(expected - self._local.position)
        if not 0.0 < self._detector.step * distance < 1.5 * _TURRET_RADIUS:
            return False
        swing = 2.0 * _TIMING_ERROR * self._sweep.turn_rate * distance
        radius = abs(self._others[rank].state.turret_offset) + 2.0 * _TURRET_RADIUS + swing
        return self._detector.sees_past(expected, radius, strangers)


def _covariance(sighting: Sighting, direction: complex) -> Array:
    axis = direction / abs(direction)
    x, y, across = axis.real, axis.imag, sighting.lateral_error**2
    extra = sighting.range_error**2 - across
    return np.array(
        [[across + extra * x * x, extra * x * y], [extra * x * y, across + extra * y * y]]
    )


def _believed(evidence: Mapping[int, Evidence], match: Match, claims: Counter[int]) -> int | None:
    """The detection to believe for a robot's first sighting, if any.

    `claims` counts the robots that each detection could be.
    """
    if (
        match.detection is not None
        and match.certain
        and match.detection in evidence
        and evidence[match.detection] is not Evidence.NONE
    ):
        return match.detection
    movers = [index for index, found in evidence.items() if found is Evidence.MOVES_WITH_IT]
    if len(movers) == 1 and (claims[movers[0]] == 1 or movers[0] == match.detection):
        return movers[0]
    return None
