"""Running the filter: which robots it holds, which sightings it takes, and recovery from error."""

import math
from collections.abc import Iterable, Mapping, Sequence

from sdop_ros.alignment.accuracy import PoseAccuracy
from sdop_ros.alignment.estimation.kalman_filter import CorrectionFilter
from sdop_ros.alignment.estimation.recovery import Recovery
from sdop_ros.alignment.message import RobotState, Sighting
from sdop_ros.alignment.transform import Transform

MOST_ROBOTS = 12
"""The filter holds this many of the nearest other robots, which bounds its cost."""
ALIGNED_WITHIN = 0.05
"""Metres of relative uncertainty within which two robots count as aligned."""
_NEARER_BY = 0.2  # m
# A robot further off, or one that has driven this far unheard, is left out or started anew.
_FARTHEST = 20.0  # m, rad
# A robot that joins takes the frame of those that have already aligned theirs.
_ALREADY_ALIGNED = PoseAccuracy(0.03, 0.03)
# A sighting is taken in after the observer has turned further, with this share of error.
_TURN_ERROR = 0.06
# From the same two places, the error of a sighting repeats, and so it counts for ever less.
_SAME_PLACE = 0.02  # m
_REPEATS_TO_HALVE = 4.0
_CONSENSUS_GAIN = 0.3
_CONSENSUS_DEAD_BAND = 0.005  # m


class AlignmentEstimator:
    """Every robot runs one of these, on its own sightings and on all those that it hears."""

    def __init__(self, rank: int, state: RobotState) -> None:
        self.filter = CorrectionFilter(rank, state)
        self.recovery = Recovery(self.filter)
        self.uncertainties: dict[int, float] = {}
        """The standard deviation of each other robot's position relative to this one."""
        self.partners: set[int] = set()
        """The robots that this one has sighted, or been sighted by."""
        self._rank = rank
        self._repeats: dict[tuple[int, int], tuple[Sighting, int]] = {}
        self._fixes = {rank: state.fixes}

    def predict(self, states: Mapping[int, RobotState]) -> None:
        """Bring the filter up to the latest state of this robot and of all that it hears."""
        known = self.filter.states
        for rank, state in states.items():
            if rank != self._rank:
                if rank in known and not (_follows(known[rank], state) and self._is_near(state)):
                    self.drop(rank)
                if rank not in known and self._is_near(state) and self._make_room(state):
                    self._add(rank, state)
        self.filter.predict({rank: states[rank] for rank in known if rank in states})

    def update(self, sightings: Sequence[Sighting], missed: Iterable[tuple[int, int]]) -> None:
        states = self.filter.states
        current = (
            s
            for s in sightings
            if s.observer in states
            and s.target in states
            and s.target_epoch == states[s.target].epoch
        )
        usable = [self._aged(s) for s in current if not s.tentative]
        for pair in missed:
            if states.keys() >= set(pair):
                self._note_missed(*pair)
        if usable:
            plausible = self.filter.update(usable, [self._weight(s) for s in usable])
            for sighting, used in zip(usable, plausible, strict=True):
                if used:
                    self._note_found(sighting)
                else:
                    self._note_missed(sighting.observer, sighting.target)
        if fixed := [r for r, s in states.items() if s.fixes != self._fixes[r] and s.accuracy]:
            self.filter.update_by_fixes(fixed)
            self._fixes.update((rank, states[rank].fixes) for rank in fixed)
        others = [rank for rank in states if rank != self._rank]
        self.uncertainties = dict(
            zip(others, self.filter.uncertainties(self._rank, others), strict=True)
        )

    def agree_on_frame(self, ranks: Iterable[int]) -> None:
        """Move the fleet's frame toward that in which these robots' own filters have it.

        Sightings fix only relative poses, and no two robots hear quite the same ones.
        """
        estimates, states = self.filter, self.filter.states
        ranks = [r for r in ranks if states[r].aligned and self.uncertainties[r] < ALIGNED_WITHIN]
        if not ranks or not all(state.accuracy for state in states.values()):
            return
        center, shift, turn = estimates.position(self._rank), 0.0j, 0.0
        for rank in ranks:
            difference = states[rank].correction.after(estimates.corrections[rank].inverse())
            shift += (difference.point(center) - center) / (len(ranks) + 1)
            turn += difference.yaw / (len(ranks) + 1)
        # Following noise would make the frame creep for ever.
        size = math.hypot(abs(shift), turn)
        if size > _CONSENSUS_DEAD_BAND:
            gain = _CONSENSUS_GAIN * (1.0 - _CONSENSUS_DEAD_BAND / size)
            estimates.move_all(Transform.from_twist(gain * shift, gain * turn, center))

    def drop(self, rank: int) -> None:
        self.filter.remove(rank)
        self.uncertainties.pop(rank, None)
        self.partners.discard(rank)
        self.recovery.forget(rank)

    def _is_near(self, state: RobotState) -> bool:
        return abs(state.fleet_position - self.filter.position(self._rank)) < _FARTHEST

    def _add(self, rank: int, state: RobotState) -> None:
        accuracy = PoseAccuracy(state.accuracy, state.yaw_accuracy)
        self.filter.add(rank, state, min(accuracy, _ALREADY_ALIGNED) if state.aligned else accuracy)
        self._fixes[rank] = state.fixes

    def _make_room(self, newcomer: RobotState) -> bool:
        estimates = self.filter
        if len(estimates.states) <= MOST_ROBOTS:
            return True
        here = estimates.position(self._rank)
        distance, farthest = max((abs(estimates.position(r) - here), r) for r in estimates.states)
        if abs(newcomer.fleet_position - here) > distance - _NEARER_BY:
            return False
        self.drop(farthest)
        return True

    def _aged(self, sighting: Sighting) -> Sighting:
        turned = self.filter.states[sighting.observer].yaw - sighting.observer_yaw
        if not turned:
            return sighting
        swing = _TURN_ERROR * turned * abs(sighting.line_of_sight)
        return sighting._replace(lateral_error=math.hypot(sighting.lateral_error, swing))

    def _weight(self, sighting: Sighting) -> float:
        pair = sighting.observer, sighting.target
        first, repeats = self._repeats.get(pair, (sighting, -1))
        moved = abs(first.claimed_at - sighting.claimed_at) + abs(
            first.scanner_at - sighting.scanner_at
        )
        still = moved < _SAME_PLACE + 4.0 * self.filter.states[sighting.target].noise
        self._repeats[pair] = (first, repeats + 1) if still else (sighting, 0)
        return 1.0 / (1.0 + self._repeats[pair][1] / _REPEATS_TO_HALVE)

    def _note_found(self, sighting: Sighting) -> None:
        pair = {sighting.observer, sighting.target}
        self.recovery.found(*pair)
        if self._rank in pair:
            self.partners |= pair - {self._rank}

    def _note_missed(self, one: int, other: int) -> None:
        if self.recovery.missed(one, other):
            kept = (pair for pair in self._repeats if one not in pair and other not in pair)
            self._repeats = {pair: self._repeats[pair] for pair in kept}


def _follows(before: RobotState, state: RobotState) -> bool:
    """Whether the filter can carry a robot on from one state to the next."""
    if before.epoch != state.epoch or bool(before.accuracy) != bool(state.accuracy):
        return False
    sums = (state.yaw - before.yaw, state.travel - before.travel, state.position - before.position)
    variances = state.variance - before.variance, state.yaw_variance - before.yaw_variance
    return max(map(abs, sums)) < _FARTHEST and max(variances) < 1.0
