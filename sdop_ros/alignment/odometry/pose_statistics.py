"""What the steps of a pose tell of its source: its noise, its wandering, and the base's lag."""

import math
from collections import deque

_SIGMAS = 5.0
_LEAST_YAW_JUMP = 0.008  # rad
LAGS_TRIED = 7  # commands
_LEARNING = 0.05
_JITTER_SAMPLES = 60
_JITTER_DECAY = 0.995
_LEAST_SAMPLES = 2
# The lower quartile of the size of a normal variable, in standard deviations.
_LOWER_QUARTILE = 0.3186
# A noisy source would not give so small a value in so large a share of its samples.
_NOTHING, _NOISELESS_SHARE = 5e-5, 0.1
_WANDER_STEPS = 8
_CADENCE_STEPS = 4
_UNEVEN = 1.6  # the longest interval over the shortest


class Jitter:
    """The noise in a series that may also hold many jumps, from its lower quartile."""

    def __init__(self) -> None:
        self.deviation = 0.0
        self._sizes: deque[float] = deque(maxlen=_JITTER_SAMPLES)

    @property
    def is_known(self) -> bool:
        return len(self._sizes) >= _LEAST_SAMPLES

    @property
    def bound(self) -> float:
        """What noise does not reach, allowing for how roughly a few samples tell its size."""
        return self.deviation * (_SIGMAS + _JITTER_SAMPLES / len(self._sizes))

    def add(self, value: float) -> None:
        self._sizes.append(abs(value))
        # Among the first few, the smallest could be small by chance.
        index = max(len(self._sizes) // 4, min(len(self._sizes) - 1, _LEAST_SAMPLES))
        ordered = sorted(self._sizes)
        if ordered[min(max(int(_NOISELESS_SHARE * len(ordered)), 1), len(ordered) - 1)] < _NOTHING:
            self.deviation = 0.0
            return
        latest = ordered[index] / _LOWER_QUARTILE
        # A quartile wanders, and noise must not pass for a jump while it is low.
        settled = len(self._sizes) > _JITTER_SAMPLES // 2
        self.deviation = max(latest, self.deviation * _JITTER_DECAY * settled)


class TurnPredictor:
    """Guesses the turn rate from the last one or from a recent command, whichever does best."""

    def __init__(self) -> None:
        self.rate = 0.0
        self._commands = deque([0.0] * LAGS_TRIED, maxlen=LAGS_TRIED)
        self._variances = [0.0] * (LAGS_TRIED + 1)

    @property
    def lag(self) -> int:
        """By how many commands the base follows best."""
        tried = self._variances[:-1]
        return tried.index(min(tried))

    def see_command(self, turn_rate: float) -> None:
        self._commands.appendleft(turn_rate)

    def learn(self, rate: float) -> None:
        pairs = zip(self._variances, (*self._commands, self.rate), strict=True)
        self._variances = [v + _LEARNING * ((rate - guess) ** 2 - v) for v, guess in pairs]
        self.rate = rate

    def is_surprised(self, turn: float, elapsed: float) -> bool:
        """Whether neither the last rate nor any recent command comes near this turn."""
        rates = (*self._commands, self.rate)
        slack = _LEAST_YAW_JUMP + _SIGMAS * math.sqrt(min(self._variances)) * elapsed
        return not min(rates) * elapsed - slack <= turn <= max(rates) * elapsed + slack

    def predict(self) -> tuple[float, float]:
        """The rate and its variance."""
        variance = min(self._variances)
        return (*self._commands, self.rate)[self._variances.index(variance)], variance


class Wander:
    """The sideways drift of a base that cannot move sideways. It is its localiser's error.

    Noise cancels over several steps. Jumps too small to be noticed, or smoothed out, add up.
    """

    def __init__(self) -> None:
        self.variance = 0.0
        """For each step of a moving robot."""
        self._steps: deque[float] = deque(maxlen=_WANDER_STEPS)
        self._mean_square = 0.0

    def add(self, sideways: float, noise: float) -> None:
        self._steps.append(sideways)
        square = sum(self._steps) ** 2
        # It rises quickly and falls slowly, since too little is the dangerous mistake.
        rate = 2.0 * _LEARNING if square > self._mean_square else _LEARNING / 4.0
        self._mean_square += rate * (square - self._mean_square)
        self.variance = max(self._mean_square - (3.0 * noise) ** 2, 0.0) / _WANDER_STEPS


class Cadence:
    """Whether poses come evenly. Repeats, bursts and shared stamps say nothing of velocity."""

    def __init__(self) -> None:
        self._intervals: deque[float] = deque(maxlen=_CADENCE_STEPS)

    @property
    def is_even(self) -> bool:
        return max(self._intervals, default=0.0) < _UNEVEN * min(self._intervals, default=0.0)

    def add(self, elapsed: float, *, repeated: bool) -> None:
        self._intervals.append(0.0 if repeated else elapsed)
