"""Noticing that the filter is wrong about a robot, and making it less sure until it is right.

A *miss* is a scan that shows nothing where a robot should be, or a sighting that the filter finds
implausible. Wheels that slip cause them, and so does a first sighting of the wrong thing.
"""

from collections import Counter
from typing import TypeAlias

from sdop_ros.alignment.accuracy import PoseAccuracy
from sdop_ros.alignment.kalman_filter import CorrectionFilter

Pair: TypeAlias = frozenset[int]

_MISSES_TO_WIDEN = 3
_WIDENING = PoseAccuracy(0.03, 0.03)
# A robot that is less well known than this is most likely just hidden somewhere else.
_WELL_KNOWN = 0.12  # m
_UNSURE_MISSES_PER_WIDENING = 5
# A robot that is too low for every scanner is always missed. Doubting it further gains nothing.
_WIDEST = 0.5  # m
# One wrong sighting that goes on would undo each small widening, so misses outweigh sightings.
_BLAME_PER_SIGHTING, _BLAME_TO_START_OVER = -0.4, 10.0
_STARTING_OVER = PoseAccuracy(0.2, 0.2)
_MISSES_TO_WARN = 40


class Recovery:
    def __init__(self, estimates: CorrectionFilter) -> None:
        self._filter = estimates
        self._misses: Counter[Pair] = Counter()
        """In a row, by either robot of the pair."""
        self._blame: dict[int, float] = {}

    def is_missing(self, one: int, other: int) -> bool:
        return self._misses[frozenset((one, other))] >= _MISSES_TO_WIDEN

    def is_lost(self, one: int, other: int) -> bool:
        return self._misses[frozenset((one, other))] >= _MISSES_TO_WARN

    def found(self, one: int, other: int) -> None:
        self._misses.pop(frozenset((one, other)), None)
        for rank in self._blame.keys() & (one, other):
            self._blame[rank] = max(self._blame[rank] + _BLAME_PER_SIGHTING, 0.0)

    def forget(self, rank: int) -> None:
        self._misses = Counter({pair: n for pair, n in self._misses.items() if rank not in pair})
        self._blame.pop(rank, None)

    def missed(self, one: int, other: int) -> bool:
        """Count a miss, and return whether the filter was made less sure."""
        pair = frozenset((one, other))
        self._misses[pair] += 1
        if not self.is_missing(one, other):
            return False
        uncertainty = self._filter.uncertainties(one, [other])[0]
        if uncertainty > _WELL_KNOWN:
            if uncertainty > _WIDEST or self._misses[pair] % _UNSURE_MISSES_PER_WIDENING:
                return False
        elif self._is_to_blame(pair):
            return True
        for rank in pair:
            self._filter.widen(rank, _WIDENING, odometry_share=0.1)
        return True

    def _is_to_blame(self, pair: Pair) -> bool:
        """Blame both robots. Start afresh with the one that has had enough blame, if either has."""
        for rank in pair:
            self._blame[rank] = self._blame.get(rank, 0.0) + 1.0
        culprits = [rank for rank in pair if self._blame[rank] >= _BLAME_TO_START_OVER]
        for rank in culprits:
            self._filter.start_over(rank, _STARTING_OVER)
        if culprits:
            self._blame.clear()
        return bool(culprits)
