"""One robot's share of the relay protocol. docs/relay.md explains the method."""

from collections.abc import Mapping, Sequence

import numpy as np

from sdop_ros.diagnosis import Diagnosis
from sdop_ros.geometry import Array, norm
from sdop_ros.protocols.protocol import Protocol, ProtocolSetup
from sdop_ros.protocols.relay.gossip.exchange import Exchange
from sdop_ros.protocols.relay.gossip.message import NOTHING, Message
from sdop_ros.protocols.relay.model import mean_cost, meeting_point
from sdop_ros.protocols.relay.own_record import OwnRecord, on_start_grid
from sdop_ros.protocols.relay.probe_schedule import ProbeSchedule
from sdop_ros.protocols.relay.record import PARKED, Layout

# A longer gap between steps is a pause, in which the others could not be heard.
_LONGEST_STEP = 4  # periods
# A robot whose first step comes later than this is joining a fleet that is under way.
_LATE = 2.0  # s
# An earlier start that is farther off than this was in another frame, and is not taken back.
_FARTHEST_START = 1e3  # m
# News takes many periods to cross a large, sparse fleet. Solving, and so revising, in each of them
# would make every robot's work and traffic grow with the fleet, and gain little time. So a robot
# waits a period between solves for every few hops by which the crossing exceeds a short one.
_SHORT_CROSSING, _HOPS_IN_WAIT = 10, 5


class RelayProtocol(Protocol):
    steps_ahead = False

    def __init__(self, setup: ProtocolSetup) -> None:
        super().__init__(setup)
        self._layout = Layout(len(setup.position))
        self._exchange = Exchange(setup)
        self._table = self._exchange.table
        self._inset = setup.tolerance + setup.room
        self._start = self._position = setup.position
        self._probing = ProbeSchedule(setup, self._inset)
        self._own_record = OwnRecord(setup)
        self._stepped_at: float | None = None
        self._message = self._exchange.codec.pack(Message(joining=True))
        self._times_sent = 0
        self._solved = 0
        self._is_tied = False
        self._solve_at = 0

    def message(self, now: float, position: Array) -> Array:
        """What the last step left to say. The table is empty if that is nothing, or in a pause."""
        self._position = position
        self._times_sent += 1
        return self._message if self._times_sent <= _LONGEST_STEP else NOTHING

    def whole_message(self) -> Array:
        rows, own = self._table.whole(), self._exchange.own
        if own.counter:
            rows[own.robot, self._layout.estimate] = self.estimate
        return rows

    def accepts(self, message: Array) -> bool:
        return self._exchange.codec.unpack(message) is not None

    def step(
        self, now: float, t: float, neighbours: Sequence[str], arrived: Mapping[str, Array]
    ) -> None:
        exchange = self._exchange
        if self._stepped_at is None:
            self._stepped_at, exchange.joining = now, t > _LATE
            self.estimate = self._position
            self._start = on_start_grid(self._position, self.setup.tolerance)
        elapsed = min(now - self._stepped_at, _LONGEST_STEP / self.setup.settings.rate)
        self._stepped_at, written = now, exchange.own
        exchange.receive(elapsed, neighbours, arrived)
        if (own := exchange.own).record is not None and own.counter != written.counter:
            self._resume(own.record.row)
        # About how many periods news takes to cross the fleet.
        hops = len(self.setup.fleet) // max(len(neighbours), 2)
        # Alone, it would leave a fleet that may be parked and make for its own region.
        if own.counter and exchange.steps >= self._solve_at and not exchange.joining:
            self._solve(hops)
        residual = self._probing.update(now, t, self.estimate, self._own_record.rounding)
        self._write(residual, hops)
        self.projection = self._probing.projection
        self._message, self._times_sent = exchange.send(t), 0

    def mean_cost(self, points: Array) -> Array | None:
        live = self._table.live_rows()
        return mean_cost(self._layout.patch(live), points) if len(live) else None

    @property
    def arrived(self) -> bool:
        """Whether every robot that counts is parked, and at the same meeting point."""
        live = self._table.live_rows()
        if not len(live) or self._exchange.awaited() or not live[:, PARKED].all():
            return False
        gaps = np.linalg.norm(live[:, self._layout.estimate] - self.estimate, axis=1)
        return bool(gaps.max() <= self.setup.tolerance)

    def diagnose(self) -> Diagnosis:
        fleet = self.setup.fleet
        warnings = tuple(
            f"{fleet[robot]} was silent for longer than protocol.timeout, and is not counted"
            for robot in self._exchange.dropped()
        )
        values = {
            "fleet arrived": "yes" if self.arrived else "no",
            "robots counted": f"{len(self._table.live_rows())} of {len(fleet)}",
            "not heard of yet": " ".join(fleet[robot] for robot in self._exchange.awaited()),
        }
        return Diagnosis(warnings, values)

    def _resume(self, row: Array) -> None:
        """Carry on from a record written before a restart, so that the others notice no change."""
        start = row[self._layout.start]
        if norm(start - self._position) <= _FARTHEST_START:
            self._start, self.estimate = start.copy(), row[self._layout.estimate].copy()
        self._probing.resume(self._layout.patch(row.copy()))
        self._own_record.resume(self.estimate)
        self._solved = -1
        self._write(None)

    def _write(self, residual: float | None, hops: int = 0) -> None:
        """`residual` is how far off the last patch was, or None if the sensor was not asked."""
        settled = residual is not None and residual <= self.setup.tolerance
        record, urgent = self._own_record.update(
            estimate=self.estimate,
            start=self._start,
            patch=self._probing.patch,
            projection=self._probing.projection,
            parked=settled and self._is_parked(),
            residual=residual or 0.0,
            noise=self._probing.noise,
            is_tied=self._is_tied,
            patience=hops,
        )
        self._exchange.write(record, urgent=urgent)

    def _solve(self, hops: int) -> None:
        table = self._table
        if self._solved == table.model_changes:
            return
        # A dropped robot's start still counts, so that its going moves nobody without need.
        live = table.live_rows()
        starts = (live if len(live) == table.known else table.known_rows())[:, self._layout.start]
        self._solved, patches = table.model_changes, self._layout.patch(live)
        self.estimate, _, self._is_tied = meeting_point(patches, starts, self._inset)
        self._solve_at = self._exchange.steps + (hops - _SHORT_CROSSING) // _HOPS_IN_WAIT

    def _is_parked(self) -> bool:
        if not self.setup.sensor.seen:
            return False
        if self.in_place is None:
            return norm(self._position - self.estimate) <= self.setup.tolerance
        return self.in_place
