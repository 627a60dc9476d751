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
READING_LOST = (
    "the graph manager has restarted, and no node remembers what this robot's odometry read at "
    "`start`. Put the robot on its start and restart its base, or put all robots on their starts "
    "and restart all agents and the graph manager."
)
NOT_AT_ZERO = (
    "the odometry does not read zero. The robot is taken to stand on its `start` when the fleet "
    "starts, so check that it does."
)

# The table that says who began a run may come a little after the news of the run.
_EXPECT_TABLE_BY = 1.0  # s of the fleet's time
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
        self._config = config
        self._fleet = fleet
        self._readings = readings
        self._clock = clock
        self._entry: Entry | None = None
        self._latest: Pose | None = None
        self._was_reset = False
        self._confirmed_run = ""
        self._shared_at = -math.inf

    @property
    def problem(self) -> str | None:
        """Why the robot must stand. It holds from the moment that a run is heard of."""
        if self._was_reset:
            return ODOMETRY_RESET
        if self._latest is None:
            return None
        if self._fleet.message is None:
            # A run may be under way.
            return None if _at_zero(self._latest) else WAITING
        run = self._run
        if run == self._confirmed_run:
            return None
        nothing_known = self._readings.get(run, self._config.name) is None
        taken_over = self._readings.manager_began not in (None, run)
        lost = nothing_known and taken_over and not _at_zero(self._latest)
        return READING_LOST if lost and self._fleet.message.fleet.t > _EXPECT_TABLE_BY else WAITING

    def since_start(self, reading: Pose) -> Pose | None:
        """The pose relative to `start`, or None while that is not known."""
        if not math.isfinite(norm(reading.position) + reading.yaw):
            return reading
        before, self._latest = self._latest, reading
        if self._entry and before and _at_zero(reading):
            self._was_reset |= norm(before.position) > self._config.safety.max_jump
        if self._was_reset:
            return None
        if not self._run:
            return None if self.problem else Pose(0.0 * reading.position)
        if self._entry is None or self._entry.run != self._run:
            if (entry := self._find_entry(reading)) is None:
                return None
            self._entry = entry
        moved = self._entry.reading.inverse().compose(reading)
        self._entry = self._share(self._entry, norm(moved.position) > _LEFT_START)
        return moved

    def diagnose(self) -> Diagnosis:
        is_waiting = self._fleet.message is not None and not self._run
        reading = self._entry.reading if self._entry else self._latest if is_waiting else None
        if reading is None:
            return Diagnosis()
        far = is_waiting and norm(reading.position) > self._config.safety.start_tolerance
        numbers = " ".join(f"{value:.2f}" for value in vector([*reading.position, reading.yaw]))
        return Diagnosis((NOT_AT_ZERO,) * far, {"odometry at start": numbers})

    @property
    def _run(self) -> str:
        return self._fleet.message.fleet.run if self._fleet.message else ""

    def _find_entry(self, reading: Pose) -> Entry | None:
        run, name = self._run, self._config.name
        if self._readings.manager_began is None:
            return None
        known = self._readings.get(run, name)
        if known is not None:
            # Odometry that has gone back to zero belongs to a base that was restarted on its mark.
            is_back = _at_zero(reading) and (known.has_left or not _at_zero(known.reading))
            return self._readings.note(Entry(run, name, reading)) if is_back else known
        # An agent that changes to another run may have driven in its first.
        entry = self._entry._replace(run=run) if self._entry else Entry(run, name, reading)
        if self._readings.manager_began == run or _at_zero(entry.reading):
            return self._readings.note(entry)
        return None

    def _share(self, entry: Entry, is_away: bool) -> Entry:
        """Keep the table true to the entry in use, and see whether the graph manager has it."""
        kept = self._readings.at_manager(entry.run, entry.robot)
        if kept is not None and _same(kept.reading, entry.reading):
            self._confirmed_run = entry.run
        # An entry by an earlier agent of this robot may come late, and outrank this one.
        is_outranked = any(
            rival and rival.version >= entry.version and not _same(rival.reading, entry.reading)
            for rival in (kept, self._readings.get(entry.run, entry.robot))
        )
        if is_outranked or (is_away and not entry.has_left):
            entry = self._readings.note(entry._replace(has_left=entry.has_left or is_away))
        if (now := self._clock()) - self._shared_at >= _SHARE_EVERY:
            self._shared_at = now
            self._readings.share_news()
        return entry


def _same(one: Pose, other: Pose) -> bool:
    return one.yaw == other.yaw and one.position.tolist() == other.position.tolist()


def _at_zero(reading: Pose) -> bool:
    return norm(reading.position) < AT_ZERO
