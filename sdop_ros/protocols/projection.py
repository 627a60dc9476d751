"""Lou, Hong and Wang's approximate projection protocol."""

from collections.abc import Collection, Mapping, Sequence

from sdop_ros.diagnosis import Diagnosis
from sdop_ros.geometry import Array
from sdop_ros.protocols.protocol import Protocol, ProtocolSetup

# A step that covers at most this share of the way to its neighbours and its region stays
# within their hull, and the part left over damps two robots that would trade places.
_MAX_SHARE = 0.8


def velocity(x: Array, neighbours: Collection[Array], alpha: float, projection: Array) -> Array:
    """The protocol of Section 3: dx_i/dt = Σ (x_j − x_i) + α (Pa_i(x_i) − x_i)."""
    return sum(neighbours, alpha * projection) - (len(neighbours) + alpha) * x


def stable_share(period: float, degree: int, alpha: float) -> float:
    """How much of `velocity` can be held for a whole period: 1 unless the rate is too low."""
    load = period * (degree + alpha)
    return 1.0 if load <= _MAX_SHARE else _MAX_SHARE / load


class ProjectionProtocol(Protocol):
    moves_like_a_robot = True

    def __init__(self, setup: ProtocolSetup) -> None:
        super().__init__(setup)
        self._period = 1.0 / setup.settings.rate
        self._heard: dict[str, tuple[float, Array]] = {}
        # A share that followed each switch would weigh the robots unequally and move the
        # meeting point. One that follows the largest degree so far soon stops changing.
        self._peak_degree = 0
        self._share = 1.0

    def step(
        self, now: float, t: float, neighbours: Sequence[str], arrived: Mapping[str, Array]
    ) -> None:
        estimates = self._current_estimates(now, neighbours, arrived)
        alpha = self.setup.settings.stepsize(t)
        self._peak_degree = max(self._peak_degree, len(estimates))
        self._share = stable_share(self._period, self._peak_degree, alpha)
        self.projection = self.setup.project(self.estimate, t)
        rate_of_change = velocity(self.estimate, estimates, alpha, self.projection)
        self.estimate = self.estimate + (self._share * self._period) * rate_of_change

    def _current_estimates(
        self, now: float, neighbours: Sequence[str], arrived: Mapping[str, Array]
    ) -> list[Array]:
        """The newest word on each open link. A link that closes or falls silent is forgotten."""
        oldest = now - self.setup.settings.timeout
        heard = {}
        for name in neighbours:
            if name in arrived:
                heard[name] = now, arrived[name][0]
            elif name in self._heard and self._heard[name][0] >= oldest:
                heard[name] = self._heard[name]
        self._heard = heard
        return [estimate for _, estimate in heard.values()]

    def diagnose(self) -> Diagnosis:
        slowed = "slowed down to stay stable: raise protocol.rate for this many neighbours"
        return Diagnosis(
            (slowed,) if self._share < 1.0 else (), {"neighbours heard": " ".join(self._heard)}
        )
