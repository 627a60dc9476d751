"""From one scan to sightings of the other robots."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from sdop_ros.alignment.estimation.kalman_filter import CorrectionFilter
from sdop_ros.alignment.heard_robot import HeardRobot
from sdop_ros.alignment.message import ScanReport
from sdop_ros.alignment.odometry.local_frame import LocalFrame
from sdop_ros.alignment.sighting.association import Match, associate
from sdop_ros.alignment.sighting.confirmation import Confirmation, Evidence
from sdop_ros.alignment.sighting.detection import Detection, Detector
from sdop_ros.alignment.sighting.measurement import STAMP_ERROR, TURRET_RADIUS, MeasurementModel
from sdop_ros.alignment.transform import to_complex
from sdop_ros.laser import Sweep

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
        local: LocalFrame,
        estimates: CorrectionFilter,
        others: Mapping[int, HeardRobot],
    ) -> None:
        self._sweep, self._rank, self._local = sweep, estimates.rank, local
        self._filter, self._others = estimates, others
        self._correction = estimates.corrections[estimates.rank]
        self._detector = Detector(sweep)
        self._model = MeasurementModel(sweep, self._detector.step, local, estimates, others)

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
            self._model.options(rank, expected[rank], spread, detections)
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

    def _is_empty(self, rank: int, expected: complex, strangers: Sequence[Detection]) -> bool:
        """Whether a turret there would have been wider than a beam, and was not hit."""
        distance = abs(expected - self._local.position)
        if not 0.0 < self._detector.step * distance < 1.5 * TURRET_RADIUS:
            return False
        swing = 2.0 * STAMP_ERROR * self._sweep.turn_rate * distance
        radius = abs(self._others[rank].state.turret_offset) + 2.0 * TURRET_RADIUS + swing
        return self._detector.sees_past(expected, radius, strangers)


def nearby_turrets(sweep: Sweep, found: ScanResult) -> list[Detection]:
    """The turret-like things that are near enough to drive into, and are no known robot."""
    known = {detection.center for detection in found.identified}
    turrets = Detector(sweep).detections(TURRET_RADIUS)
    return [d for d in turrets if abs(d.center - d.origin) < _ASTRAY and d.center not in known]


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
