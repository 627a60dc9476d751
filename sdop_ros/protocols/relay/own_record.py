"""Deciding when a robot writes its record anew, and to how many digits."""

import math
from collections import deque

from sdop_ros.geometry import Array, norm
from sdop_ros.protocols.protocol import ProtocolSetup
from sdop_ros.protocols.relay.gossip.record_codec import Record, codec_for
from sdop_ros.protocols.relay.record import Patch

# Rounding steps in the estimate's latest movement, and in the sensor's noise.
_STEPS_IN_MOVEMENT, _STEPS_IN_NOISE = 8.0, 4.0
# The estimate stands still if it has not moved for this many periods.
_STILL_AFTER = 5
# The rest are shares of the tolerance. How far a parked robot's estimate may be from its record's:
_ESTIMATE_SLACK = 0.25
# A change is minor if the record's gradient is off by less than this, with an exact sensor
# and with a noisy one.
_MINOR_ERROR, _MINOR_NOISE = 0.02, 0.5
# With an exact sensor the estimate must also have moved less than this.
_MINOR_SHIFT = 1.0
# The first record is soon replaced, but a model of so few is tied, so it is rounded only a little.
_FIRST_MOVEMENT = 1e-5
_START_GRID = 1.0 / 16.0


def on_start_grid(position: Array, tolerance: float) -> Array:
    """The nearest point that a rounded record can give exactly, so that a start never changes."""
    grid = 2.0 ** math.floor(math.log2(_START_GRID * tolerance)) if tolerance > 0.0 else 0.0
    return (position / grid).round() * grid if grid else position


class OwnRecord:
    """While the estimate moves, digits far below that movement would only be replaced again."""

    def __init__(self, setup: ProtocolSetup) -> None:
        self._setup, self._codec = setup, codec_for(len(setup.position))
        self._record: Record | None = None
        self._patch: Patch | None = None
        self._estimate = self._written_estimate = setup.position
        self._movements = deque([0.0], maxlen=_STILL_AFTER)
        self._age = 0

    @property
    def rounding(self) -> float:
        """How far a cut in the record may be from the true one, in metres."""
        return 2.0 * self._record.step if self._record else 0.0

    def resume(self, estimate: Array) -> None:
        """The fleet's estimate did not move, whatever this robot's did since its restart."""
        self._estimate = estimate
        self._movements.clear()

    def update(
        self,
        *,
        estimate: Array,
        start: Array,
        patch: Patch,
        projection: Array,
        parked: bool,
        residual: float,
        noise: float,
        is_tied: bool,
        patience: int,
    ) -> tuple[Record, bool]:
        """The record to show, and whether a change to it is urgent.

        `residual` is how far off the last patch was. Where the optimum `is_tied`, the least
        rounding would outweigh the tie-break, so there is none beyond the sensor's noise.
        The last digits are worth sending only once in `patience` periods.
        """
        self._age += 1
        moved = 0.0 if estimate is self._estimate else norm(estimate - self._estimate)
        self._estimate, record, tolerance = estimate, self._record, self._setup.tolerance
        self._movements.append(max(moved, residual))
        movement = 0.0 if is_tied else max(self._movements)
        if record is None:
            movement = _FIRST_MOVEMENT * tolerance
        is_noisy = self._setup.sensor.resolution > 0.0
        finest = noise / _STEPS_IN_NOISE if is_noisy or not is_tied else 0.0
        step = max(finest, movement / _STEPS_IN_MOVEMENT)
        is_minor = False
        if record is not None:
            is_due = self._is_status_stale(record, estimate, parked=parked)
            if not is_due and patch is self._patch and record.step <= max(finest, movement):
                return record, False
            if is_noisy:
                is_minor = residual <= _MINOR_NOISE * tolerance
            elif not is_tied and patch.distance:
                error = self._codec.layout.patch(record.row).gradient_error(estimate, projection)
                is_near = norm(estimate - self._written_estimate) <= _MINOR_SHIFT * tolerance
                is_minor = is_near and error <= _MINOR_ERROR * tolerance
                if is_minor and not is_due and self._age < patience:
                    return record, False
                step = finest if is_minor else step
        row = self._codec.layout.row(parked, estimate, start, patch)
        self._record, self._age = self._codec.encode(row, step), 0
        self._patch, self._written_estimate = patch, estimate
        return self._record, not is_minor

    def _is_status_stale(self, record: Record, estimate: Array, *, parked: bool) -> bool:
        """Only a parked robot's estimate is of use to the others."""
        if parked != record.parked:
            return True
        slack = _ESTIMATE_SLACK * self._setup.tolerance
        return parked and norm(estimate - self._written_estimate) > slack
