"""The loss and delay that a scenario asks for, applied at the receiver."""

from collections import deque
from collections.abc import Iterable, Mapping

import numpy as np

from sdop_ros.geometry import Array

# Ticks land on a message's due time only to within the clock's resolution.
_ROUNDING = 1e-6


class Channel:
    """One robot's receiver. A message counts only if its link is open when it arrives."""

    def __init__(self, *, loss: float, delay: float, rng: np.random.Generator) -> None:
        self._loss = loss
        self._delay = delay
        self._rng = rng
        self._under_way: deque[tuple[float, Mapping[str, Array]]] = deque()

    def deliver(
        self, now: float, sent: Mapping[str, Array], open_to: Iterable[str] | None = None
    ) -> dict[str, Array]:
        """Take what was `sent` since the last call, by sender, and return what arrives now.

        Without `open_to`, every link is open.
        """
        if self._delay:
            sent = self._delayed(now, sent)
        if open_to is None:
            open_to = sorted(sent)
        if self._loss:
            open_to = [sender for sender in open_to if self._rng.random() >= self._loss]
        return {sender: sent[sender] for sender in open_to if sender in sent}

    def _delayed(self, now: float, sent: Mapping[str, Array]) -> Mapping[str, Array]:
        self._under_way.append((now + self._delay - _ROUNDING, sent))
        due: Mapping[str, Array] = {}
        while self._under_way and self._under_way[0][0] <= now:
            _, batch = self._under_way.popleft()
            due = {**due, **batch} if due else batch
        return due
