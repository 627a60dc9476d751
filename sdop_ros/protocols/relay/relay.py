"""One robot's share of the relay protocol. docs/relay.md explains the method."""

from collections.abc import Mapping, Sequence

import numpy as np

from sdop_ros.diagnosis import Diagnosis
from sdop_ros.geometry import Array, norm
from sdop_ros.protocols.protocol import Protocol, ProtocolSetup
from sdop_ros.protocols.relay.model import enclosing_center, meeting_point
from sdop_ros.protocols.relay.probe_schedule import ProbeSchedule
from sdop_ros.protocols.relay.record import COUNT, LIVE, PARKED, Layout
from sdop_ros.protocols.relay.record_table import RecordTable

# A longer gap between steps is a pause, in which the others could not be heard.
_LONGEST_STEP = 4.0  # periods
# A robot whose first step comes later than this is joining a fleet that is under way.
_LATE = 2.0  # s
# An earlier start that is farther off than this was in another frame, and is not taken back.
_FARTHEST_START = 1e3  # m


class RelayProtocol(Protocol):
    steps_ahead = False

    def __init__(self, setup: ProtocolSetup) -> None:
        super().__init__(setup)
        dimension = len(setup.position)
        self._layout = Layout(dimension)
        self._table = RecordTable(
            robots=len(setup.fleet),
            width=self._layout.width,
            own=setup.fleet.index(setup.name),
            timeout=setup.settings.timeout,
        )
        self._inset = setup.tolerance + setup.room
        self._count = 0.0
        self._start = self._position = self._start_center = setup.position
        self._probing = ProbeSchedule(setup, self._inset)
        self._stepped_at: float | None = None
        self._joining = False
        self._starts = self._models = b""

    def message(self, now: float, position: Array) -> Array:
        self._position = position
        return self._table.rows

    def whole_message(self) -> Array:
        return self._table.rows

    def accepts(self, message: Array) -> bool:
        return message.shape == self._table.rows.shape and self._layout.in_range(message)

    def step(
        self, now: float, t: float, neighbours: Sequence[str], arrived: Mapping[str, Array]
    ) -> None:
        if self._stepped_at is None:
            self._stepped_at, self._joining = now, t > _LATE
            self.estimate = self._start = self._position
        elapsed = min(now - self._stepped_at, _LONGEST_STEP / self.setup.settings.rate)
        self._stepped_at = now
        self._table.merge(arrived.values(), elapsed)
        if self._table.own[COUNT] != self._count:
            self._resume(self._table.own)
        # Alone, it would leave a fleet that may be parked and make for its own region.
        if self._joining:
            self._joining = len(self._table.live) <= 1 and bool(self._table.awaited())
        if self._count and not self._joining:
            self._solve()
        residual = self._probing.update(now, t, self.estimate)
        self.projection = self._probing.projection
        self._count += 1.0
        self._write(parked=residual <= self.setup.tolerance and self._is_parked())

    @property
    def arrived(self) -> bool:
        """Whether every robot that counts is parked, and at the same meeting point."""
        live = self._table.live
        if not len(live) or self._table.awaited() or not live[:, PARKED].all():
            return False
        gaps = np.linalg.norm(live[:, self._layout.estimate] - self.estimate, axis=1)
        return bool(gaps.max() <= self.setup.tolerance)

    def diagnose(self) -> Diagnosis:
        fleet = self.setup.fleet
        warnings = tuple(
            f"{fleet[robot]} was silent for longer than protocol.timeout, and is not counted"
            for robot in self._table.dropped()
        )
        values = {
            "fleet arrived": "yes" if self.arrived else "no",
            "robots counted": f"{len(self._table.live)} of {len(fleet)}",
            "not heard of yet": " ".join(fleet[robot] for robot in self._table.awaited()),
        }
        return Diagnosis(warnings, values)

    def _resume(self, row: Array) -> None:
        """Carry on from a record written before a restart, so that the others notice no change."""
        self._count, start = float(row[COUNT]), row[self._layout.start]
        if norm(start - self._position) <= _FARTHEST_START:
            self._start, self.estimate = start, row[self._layout.estimate]
        self._probing.resume(self._layout.patch(row))
        self._write(parked=False)

    def _write(self, *, parked: bool) -> None:
        patch = self._probing.patch
        self._table.write(self._layout.row(self._count, parked, self.estimate, self._start, patch))

    def _solve(self) -> None:
        rows = self._table.rows
        models = rows[:, self._layout.model].tobytes() + rows[:, LIVE].tobytes()
        if self._models == models:
            return
        # A dropped robot's start still counts, so that its going moves nobody without need.
        starts = self._table.known[:, self._layout.start]
        if self._starts != (key := starts.tobytes()):
            self._starts, self._start_center = key, enclosing_center(starts)
        self._models, patches = models, self._layout.patch(self._table.live)
        self.estimate = meeting_point(patches, self._start_center, self._inset)

    def _is_parked(self) -> bool:
        near = norm(self._position - self.estimate) <= self.setup.tolerance
        return self.setup.sensor.seen and (near if self.in_place is None else self.in_place)
