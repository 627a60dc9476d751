"""Keeping a robot's table like everybody else's. docs/relay.md gives the rules."""

import math
from collections.abc import Iterator, Mapping, Sequence

from sdop_ros.geometry import Array
from sdop_ros.protocols.protocol import ProtocolSetup
from sdop_ros.protocols.relay.gossip.message import (
    NOTHING,
    Entry,
    Message,
    Request,
    message_codec_for,
)
from sdop_ros.protocols.relay.gossip.outbox import Outbox
from sdop_ros.protocols.relay.gossip.record_codec import Record, codec_for
from sdop_ros.protocols.relay.gossip.record_table import RecordTable
from sdop_ros.protocols.relay.gossip.timing import Timing

# Shares of the timeout. A count that ends a silence this long is passed on without waiting for a
# heartbeat, or the waits would add up along a chain of robots.
_OVERDUE = 0.2
# After this much silence a robot's record is asked for.
_SUSPECT = 0.5
# The first copies of a new record are identical, so that a listener can skip all but one.
_IDENTICAL_COPIES = 3
# So that a step which falls on a deadline, give or take rounding, meets it.
_ROUNDING = 1e-6  # s


class Exchange:
    """Call `receive`, `write` and `send` once a period. Its clock runs only while it is stepped."""

    def __init__(self, setup: ProtocolSetup) -> None:
        self._fleet, dimension = setup.fleet, len(setup.position)
        self._own, robots = setup.fleet.index(setup.name), len(setup.fleet)
        self._timeout, self._timing = setup.settings.timeout, Timing.of(setup.settings)
        self.table = RecordTable(robots=robots, width=codec_for(dimension).layout.width)
        self.codec = message_codec_for(robots, dimension)
        self.steps = 0
        """The robot's own counter."""
        self.joining = False
        """Set for a robot that starts late. It stays true until the robot has the fleet's table."""
        self._outbox = Outbox()
        self._now, self._phase = 0.0, 0
        self._heartbeat_at = self._silence_check_at = 0.0
        self._heard_of_at = [0.0] * robots
        self._heard_from_at: dict[str, float] = {}
        self._neighbours: Sequence[str] = ()
        self._has_silent_link = False
        self._requests: dict[int, int] = {}
        self._repeat_until = 0
        self._requested_at: dict[int, float] = {}
        self._welcomed_at: dict[str, float] = {}
        self._forwards = False

    @property
    def own(self) -> Entry:
        return self.table.entries[self._own]

    def receive(
        self, elapsed: float, neighbours: Sequence[str], arrived: Mapping[str, Array]
    ) -> None:
        """Take every newer entry. That includes the robot's own, from before a restart."""
        self._now += elapsed
        self._see_links(neighbours)
        missed: list[Entry] = []
        lists_all = False
        for sender, table in arrived.items():
            if len(table) and (message := self.codec.unpack(table)) is not None:
                self._heard_from_at[sender] = self._now
                missed += self._merge(message)
                lists_all |= message.lists_all
                if message.joining:
                    self._welcome(sender)
        entries = self.table.entries
        missed = [entry for entry in missed if _is_newer(entry, entries[entry.robot])]
        for entry in missed:
            if entry.checksum != entries[entry.robot].checksum:
                self._request(entry.robot)
        if self._now >= self._silence_check_at:
            self._check_silence()
        if self.joining:
            self.joining = bool(self.awaited()) and not (lists_all and not missed)

    def write(self, record: Record, *, urgent: bool) -> None:
        """Count one step, with this as the robot's own record."""
        held, hears_all = self.own, self._hears_all()
        self.steps = max(self.steps, held.counter) + 1
        if record.checksum != held.checksum:
            self._repeat_until = self.steps + _IDENTICAL_COPIES
        elif self.steps < self._repeat_until and held.live and hears_all == held.hears_all:
            return
        else:
            urgent = held.urgent
        entry = Entry(self._own, self.steps, True, hears_all, urgent, record.checksum, record)
        self._take(entry, held)

    def send(self, t: float) -> Array:
        """The message for the next period."""
        self._schedule_heartbeat(t)
        has_heartbeat = self._outbox.has_heartbeat
        since = self._now - self._timing.recent(forwarding=self._forwards)
        due = self._outbox.take(self._spoken_for() if has_heartbeat else (), since)
        is_new = self.joining or self.steps == 1
        if not due and not is_new:
            return NOTHING
        held, asked = self.table.entries, self._requests
        entries = [
            held[robot] if in_full else held[robot].with_record(None)
            for robot, in_full in due.items()
            if held[robot].counter
        ]
        requests = [Request(robot, asked[robot]) for robot in due if robot in asked]
        # Robots that restart together must not take each other's tables for the fleet's.
        lists_all = (
            has_heartbeat
            and len(entries) >= self.table.known
            and (not self.joining or self._now > _OVERDUE * self._timeout)
            and (self._forwards or len(entries) > 1)
        )
        return self.codec.pack(Message(entries, requests, is_new, lists_all))

    def awaited(self) -> list[int]:
        """The robots that have not been heard of, and still have time."""
        if self._now > self._timeout:
            return []
        return [e.robot for e in self.table.entries if not e.counter and e.robot != self._own]

    def dropped(self) -> list[int]:
        is_late = self._now > self._timeout
        return [e.robot for e in self.table.entries if not e.live and (e.counter or is_late)]

    def _merge(self, message: Message) -> list[Entry]:
        """Return the newer entries whose records this robot does not have."""
        entries, heard_at, missed = self.table.entries, self._heard_of_at, []
        overdue = self._now - _OVERDUE * self._timeout
        for entry in message.entries:
            robot, counter, live, hears_all, _, checksum, record = entry
            held = entries[robot]
            if entry is held or counter < held.counter or not _is_newer(entry, held):
                continue
            is_same = checksum == held.checksum and held.record is not None
            if record is None and not is_same:
                missed.append(entry)
                continue
            entry = entry.with_record(held.record) if record is None else entry
            # Most entries say only that a robot is still there.
            is_same = is_same and live and held.live and hears_all == held.hears_all
            if is_same and heard_at[robot] >= overdue:
                entries[robot], heard_at[robot] = entry, self._now
            else:
                self._take(entry, held)
        for robot, times in message.requests:
            if times > self._requests.get(robot, 0):
                self._requests[robot] = times
                self._resend(robot)
        return missed

    def _take(self, entry: Entry, held: Entry) -> None:
        """Keep an entry, and pass on whatever is new in it."""
        robot, timing, outbox = entry.robot, self._timing, self._outbox
        self.table.put(entry)
        silence = self._now - self._heard_of_at[robot]
        if entry.live:
            self._heard_of_at[robot] = self._now
        if entry.checksum != held.checksum:
            outbox.note_change(robot, self._now)
            if self._speaks_for(entry):
                copies = timing.urgent_copies if entry.urgent else timing.minor_copies
                outbox.add_record(robot, copies)
            elif entry.urgent and timing.is_lossy:
                outbox.add_record(robot, 1)
        elif (
            entry.live != held.live
            or entry.hears_all != held.hears_all
            or silence > _OVERDUE * self._timeout
        ) and self._speaks_for(entry):
            outbox.add_count(robot, timing.urgent_copies)

    def _speaks_for(self, entry: Entry) -> bool:
        """Where every robot hears every other, a live one speaks for itself alone."""
        return bool(self.table.partly_linked) or entry.robot == self._own or not entry.live

    def _spoken_for(self) -> Iterator[int]:
        """Those in a heartbeat. A request for an unknown robot must wait for its link too."""
        mentioned = (e for e in self.table.entries if e.counter or e.robot in self._requests)
        return (entry.robot for entry in mentioned if self._speaks_for(entry))

    def _hears_all(self) -> bool:
        return len(self._neighbours) >= len(self._fleet) - 1 and not self._has_silent_link

    def _see_links(self, neighbours: Sequence[str]) -> None:
        if neighbours is not self._neighbours:
            # A link that opens out of turn, as when a cut ends, may well open both ways.
            if self._timing.dwell is None and not set(neighbours) <= set(self._neighbours):
                self._heartbeat_at = self._now
            self._neighbours = tuple(neighbours)

    def _request(self, robot: int) -> None:
        """Ask the whole fleet, since on one-way links the robot that can answer may be far away."""
        if self._now - self._requested_at.get(robot, -math.inf) >= self._timing.heartbeat:
            self._requests[robot] = self._requests.get(robot, 0) + 1
            self._outbox.add_count(robot, self._timing.urgent_copies)
            self._resend(robot)

    def _resend(self, robot: int) -> None:
        self._requested_at[robot] = self._now
        self._outbox.note_change(robot, self._now)
        if self._speaks_for(self.table.entries[robot]):
            self._outbox.add_record(robot, self._timing.urgent_copies)

    def _welcome(self, sender: str) -> None:
        """Get the whole table to a robot that has just started."""
        timing = self._timing
        # One that started with this robot will hear everything anyway.
        if self.steps < timing.switch_copies or sender not in self._fleet:
            return
        if self._now - self._welcomed_at.get(sender, -math.inf) < timing.heartbeat:
            return
        self._welcomed_at[sender] = self._now
        self._outbox.add_heartbeat(timing.urgent_copies)
        for entry in (entry for entry in self.table.entries if entry.counter):
            robot = entry.robot
            if self._forwards:
                self._requests[robot] = self._requests.get(robot, 0) + 1
                self._resend(robot)
            elif self._speaks_for(entry) or self._fleet[robot] == sender:
                self._outbox.add_record(robot, timing.urgent_copies)
            else:
                self._outbox.add_count(robot, timing.urgent_copies)

    def _check_silence(self) -> None:
        """Ask for the robots that are overdue, and drop those that have been silent too long."""
        now, suspect = self._now, _SUSPECT * self._timeout
        # A robot may have been running for a whole heartbeat after its last one.
        limit = self._timeout + self._timing.heartbeat
        self._silence_check_at, self._has_silent_link = now + self._timing.heartbeat, False
        for entry, heard_at in zip(self.table.entries, self._heard_of_at, strict=True):
            if not entry.live or entry.robot == self._own:
                continue
            if now - heard_at >= limit - _ROUNDING:
                self._take(entry._replace(live=False), entry)
                continue
            if now - heard_at > suspect:
                self._request(entry.robot)
                self._silence_check_at = min(self._silence_check_at, heard_at + limit - _ROUNDING)
            if now - self._heard_from_at.get(self._fleet[entry.robot], 0.0) > suspect:
                self._has_silent_link = True

    def _schedule_heartbeat(self, t: float) -> None:
        timing, forwarded = self._timing, self._forwards
        self._forwards = bool(self.table.partly_linked)
        phase, self._phase = self._phase, timing.phase_on_arrival(t)
        if phase != self._phase or (self._forwards and not forwarded):
            self._outbox.add_heartbeat(timing.switch_copies)
        elif self._now >= self._heartbeat_at - _ROUNDING:
            self._outbox.add_heartbeat(timing.heartbeat_copies)
        else:
            return
        self._heartbeat_at = self._now + timing.between_heartbeats(forwarding=self._forwards)


def _is_newer(entry: Entry, held: Entry) -> bool:
    """At the same count, word that a robot has been dropped is the later."""
    return entry.counter > held.counter or (
        entry.counter == held.counter and held.live and not entry.live
    )
