"""Noticing that the filter is wrong about a robot, and making it less sure until it is right.

A *miss* is a scan that shows nothing where a robot should be, or a sighting that the filter finds
implausible. Wheels that slip cause them, and so does a first sighting of the wrong thing.
"""

from collections import Counter
from typing import TypeAlias

from sdop_ros.alignment.accuracy import PoseAccuracy
from sdop_ros.alignment.estimation.kalman_filter import CorrectionFilter

Pair: TypeAlias = frozenset[int]

_MISSES_TO_WIDEN = 3
_WIDENING = PoseAccuracy(0.03, 0.03)
# A robot that is less well known than this is most likely just hidden somewhere else.
_WELL_KNOWN = 0.12  # m
_UNSURE_MISSES_PER_WIDENING = 4
_UNSURE_WIDENING = PoseAccuracy(0.08, 0.1)
# A robot that is too low for every scanner is always missed. Doubting it further gains nothing.
_MISSES_TO_GIVE_UP = 50
# One wrong sighting that goes on would undo each small widening, so misses outweigh sightings.
_BLAME_PER_SIGHTING, _BLAME_TO_START_OVER = -0.4, 10.0
_STARTING_OVER = PoseAccuracy(0.2, 0.2)
_MISSES_TO_WARN = 40


class Recovery:
    def __init__(self, estimates: CorrectionFilter) -> None:
        self._filter = estimates
        self._misses: Counter[Pair] = Counter()
        """In a row, by either robot of the pair."""
        self._contradicted: set[Pair] = set()
        """The pairs that were well known at one of those misses."""
        self._blame: dict[int, float] = {}
        """Of each robot that has been found since it last started over."""

    def is_missing(self, one: int, other: int) -> bool:
        return self._misses[frozenset((one, other))] >= _MISSES_TO_WIDEN

    def is_lost(self, one: int, other: int) -> bool:
        return self._misses[frozenset((one, other))] >= _MISSES_TO_WARN

    def found(self, one: int, other: int) -> None:
        self._misses.pop(pair := frozenset((one, other)), None)
        self._contradicted.discard(pair)
        for rank in pair:
            self._blame[rank] = max(self._blame.get(rank, 0.0) + _BLAME_PER_SIGHTING, 0.0)

    def forget(self, rank: int) -> None:
        self._misses = Counter({pair: n for pair, n in self._misses.items() if rank not in pair})
        self._contradicted = {pair for pair in self._contradicted if rank not in pair}
        self._blame.pop(rank, None)

    def missed(self, one: int, other: int) -> bool:
        """Count a miss, and return whether the filter was made less sure."""
        pair = frozenset((one, other))
        self._misses[pair] += 1
        if not _MISSES_TO_WIDEN <= self._misses[pair] <= _MISSES_TO_GIVE_UP:
            return False
        if self._filter.uncertainties(one, [other])[0] < _WELL_KNOWN:
            self._contradicted.add(pair)
        if pair not in self._contradicted:
            return self._search_further(pair)
        for rank in pair:
            self._filter.widen(rank, _WIDENING, odometry_share=0.1)
            if rank in self._blame:
                self._blame[rank] += 1.0
        if culprits := [r for r in pair if self._blame.get(r, 0.0) >= _BLAME_TO_START_OVER]:
            self._start_over(culprits)
        return True

    def _search_further(self, pair: Pair) -> bool:
        """Its start may be further off than was assumed. Spare a robot that others have found."""
        if self._misses[pair] % _UNSURE_MISSES_PER_WIDENING:
            return False
        for rank in pair - self._blame.keys() or pair:
            self._filter.widen(rank, _UNSURE_WIDENING, odometry_share=0.3, with_anchor=True)
        return True

    def _start_over(self, culprits: list[int]) -> None:
        for rank in culprits:
            self._filter.start_over(rank, _STARTING_OVER)
        self._blame = {rank: 0.0 for rank in self._blame if rank not in culprits}
        self._contradicted = {pair for pair in self._contradicted if pair.isdisjoint(culprits)}
