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
_MISSES_TO_START_OVER = 10
_STARTING_OVER = PoseAccuracy(0.35, 0.25)
# A robot that is too low for every scanner is always missed. Doubting it further gains nothing.
_WIDEST = 0.35  # m
_MISSES_TO_WARN = 40


class Recovery:
    def __init__(self, estimates: CorrectionFilter) -> None:
        self._filter = estimates
        self._misses: Counter[Pair] = Counter()
        """In a row, by either robot of the pair."""
        self._met: set[Pair] = set()

    def is_missing(self, one: int, other: int) -> bool:
        return self._misses[frozenset((one, other))] >= _MISSES_TO_WIDEN

    def is_lost(self, one: int, other: int) -> bool:
        return self._misses[frozenset((one, other))] >= _MISSES_TO_WARN

    def found(self, one: int, other: int) -> None:
        self._met.add(pair := frozenset((one, other)))
        self._misses.pop(pair, None)

    def forget(self, rank: int) -> None:
        self._misses = Counter({pair: n for pair, n in self._misses.items() if rank not in pair})
        self._met = {pair for pair in self._met if rank not in pair}

    def missed(self, one: int, other: int) -> bool:
        """Count a miss, and return whether the filter was made less sure."""
        pair = frozenset((one, other))
        self._misses[pair] += 1
        if not self.is_missing(one, other) or self._filter.uncertainties(one, [other])[0] > _WIDEST:
            return False
        overdue = self._misses[pair] % _MISSES_TO_START_OVER == 0
        # Before a first sighting, the other robot is most likely just hidden somewhere else.
        if pair not in self._met and not overdue:
            return False
        if pair not in self._met or not overdue:
            for rank in pair:
                self._filter.widen(rank, _WIDENING, odometry_share=0.1)
            return True
        # Small steps are undone while a wrong sighting goes on. The one that most miss is wrong.
        blame = {rank: sum(n for p, n in self._misses.items() if rank in p) for rank in pair}
        for rank in pair:
            if blame[rank] == max(blame.values()):
                self._filter.start_over(rank, _STARTING_OVER)
                self._met = {met for met in self._met if rank not in met}
        return True
