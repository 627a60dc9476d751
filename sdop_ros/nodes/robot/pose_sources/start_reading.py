"""Finding out what a robot's odometry read at `start`, also after its agent has restarted."""

import math
from collections.abc import Callable

from sdop_ros.agent.guard import AT_ZERO, ODOMETRY_RESET
from sdop_ros.diagnosis import Diagnosis
from sdop_ros.geometry import Pose, norm, vector
from sdop_ros.nodes.interface.fleet_view import FleetView
from sdop_ros.nodes.interface.start_readings import Entry, StartReadings
from sdop_ros.scenario import AgentConfig

WAITING = "waiting to hear from the graph manager what the odometry read at `start`"
NOT_AT_ZERO = (
    "the robot has driven since its base was switched on. It is taken to stand on its `start` "
    "when the fleet starts, so check that it does."
)

_JUST_STARTED = 1.0  # s of the fleet's time
_LISTEN_FIRST = 2.0  # s
_SHARE_EVERY = 1.0  # s
_LEFT_START = 0.05  # m


class StartReading:
    """Until the fleet starts, the robot is at `start` whatever its odometry says."""

    def __init__(
        self,
        config: AgentConfig,
        fleet: FleetView,
        readings: StartReadings,
        clock: Callable[[], float],
    ) -> None:
        self.problem: str | None = None
        self._config = config
        self._fleet = fleet
        self._readings = readings
        self._clock = clock
        self._entry: Entry | None = None
        self._before_start: Pose | None = None
        self._latest: Pose | None = None
        self._listening_since = math.inf
        self._shared_at = -math.inf

    def since_start(self, reading: Pose) -> Pose | None:
        """The pose relative to `start`, or None while that is not known."""
        if not math.isfinite(norm(reading.position) + reading.yaw):
            return reading
        before, self._latest, now = self._latest, reading, self._clock()
        if self._entry is None:
            self._entry = self._find_entry(now, reading)
        elif before and _at_zero(reading) and norm(before.position) > self._config.safety.max_jump:
            self.problem = ODOMETRY_RESET
        if self.problem is not None:
            return None
        if self._entry is None:
            return Pose(0.0 * reading.position)
        moved = self._entry.reading.inverse().compose(reading)
        if not self._entry.has_left and norm(moved.position) > _LEFT_START:
            self._entry = self._readings.note(self._entry._replace(has_left=True))
        if now - self._shared_at >= _SHARE_EVERY:
            self._shared_at = now
            self._readings.share_news()
        return moved

    def diagnose(self) -> Diagnosis:
        reading = self._entry.reading if self._entry else self._before_start
        if reading is None:
            return Diagnosis()
        far = self._entry is None and norm(reading.position) > self._config.safety.start_tolerance
        numbers = " ".join(f"{value:.2f}" for value in vector([*reading.position, reading.yaw]))
        return Diagnosis((NOT_AT_ZERO,) * far, {"odometry at start": numbers})

    def _find_entry(self, now: float, reading: Pose) -> Entry | None:
        fleet, name = self._fleet.state(now), self._config.name
        self.problem = None
        if not fleet.run:
            if self._fleet.message is not None:
                self._before_start = reading
            elif not _at_zero(reading):
                # A run may be under way.
                self.problem = WAITING
            return None
        known = self._readings.get(fleet.run, name)
        # Odometry that has gone back to zero belongs to a base that was restarted on its mark.
        if known is not None and not (known.has_left and _at_zero(reading)):
            return known
        if known is None and self._before_start is not None and fleet.t < _JUST_STARTED:
            reading = self._before_start
        elif known is None:
            self._listening_since = min(self._listening_since, now)
            listened = now - self._listening_since >= _LISTEN_FIRST
            if not (listened and (self._readings.heard or _at_zero(reading))):
                self.problem = WAITING
                return None
        return self._readings.note(Entry(fleet.run, name, reading))


def _at_zero(reading: Pose) -> bool:
    return norm(reading.position) < AT_ZERO
