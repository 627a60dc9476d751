"""An estimate of the network traffic of a fleet whose robots each have their own computer.

The sizes and relay's rates were fitted to `benchmarks.traffic`.
"""

from dataclasses import dataclass
from typing import NamedTuple

from sdop_ros.analysis.check.guarantees import connectivity
from sdop_ros.beacons import neighbourhood, schedule
from sdop_ros.network import ProximityGraph
from sdop_ros.protocols.relay.gossip.timing import Timing
from sdop_ros.protocols.relay.record import Layout
from sdop_ros.scenario import Scenario

WIFI = 10.0
"""Mbit/s that a lab's Wi-Fi is taken to carry, in small packets that each cross the air twice."""

# In bytes:
_PACKET, _MESSAGE_HEADER = 185.0, 8.0
_STATION_EACH_SECOND, _DISCOVERY_EACH_SECOND = 5_800.0, 220.0
_SCANNING_BEACON, _NEAR_BEACON, _DISTANT_BEACON = 210.0, 100.0, 35.0
_RELAY_ENTRY, _RELAY_NUMBER = 11.0, 2.0
# While a relay fleet drives: the share of periods in which a robot has a record of its own to send,
# and the share with any record to pass on. A message then holds this share of all records.
_OWN_NEWS, _ANY_NEWS, _RECORDS_IN_MESSAGE = 0.2, 0.6, 0.4


@dataclass(frozen=True, kw_only=True)
class Traffic:
    """Of the whole fleet, in Mbit/s."""

    driving: float
    parked: float
    warning: str | None = None
    """If that is more than Wi-Fi carries. A run does not print it, since it may be a simulation."""


class _Stream(NamedTuple):
    rate: float
    size: float


def traffic(scenario: Scenario) -> Traffic:
    links = _open_links(scenario)
    driving, parked = (8e-6 * _bytes_each_second(scenario, links, parked=p) for p in (False, True))
    is_dense = links > 3 * len(scenario.robots)
    warning = (
        f"Real robots would send about {in_megabits(driving)}, and a lab's Wi-Fi carries about "
        f"{WIFI:g}. Use {'a sparser graph, ' * is_dense}a lower protocol.rate or fewer robots. "
        "A simulation on one machine is not affected."
    )
    return Traffic(driving=driving, parked=parked, warning=warning if driving > WIFI else None)


def in_megabits(rate: float) -> str:
    return f"{float(f'{rate:.2g}'):,.12g} Mbit/s"


def _open_links(scenario: Scenario) -> float:
    """On average, counting each direction. Robots that gather come into each other's range."""
    count = len(scenario.robots)
    if isinstance(scenario.graph, ProximityGraph):
        return count * (count - 1)
    phases = connectivity.typical_phases(scenario)
    return sum(len(senders) for links in phases for senders in links.values()) / len(phases)


def _bytes_each_second(scenario: Scenario, links: float, *, parked: bool) -> float:
    count, periods = len(scenario.robots), scenario.protocol.rate
    linked = links / max(count * (count - 1), 1)
    messages = _messages(scenario, all_linked=linked == 1.0, parked=parked)
    total = count * (_STATION_EACH_SECOND + _DISCOVERY_EACH_SECOND * count)
    total += links * messages.rate * (_PACKET + _MESSAGE_HEADER + messages.size)
    # A beacon shares its packet with a message that goes to the same robot in the same period.
    packet = _PACKET * (1.0 - linked * messages.rate / periods)
    return total + sum(rate * (packet + size) for rate, size in _beacons(scenario, parked=parked))


def _messages(scenario: Scenario, *, all_linked: bool, parked: bool) -> _Stream:
    """On one open link. A plugin is taken to send its estimate in every period."""
    settings = scenario.protocol
    if settings.type != "relay":
        return _Stream(settings.rate, 8.0 * scenario.dimension)
    timing, speaks_for = Timing.of(settings), 1 if all_linked else len(scenario.robots)
    heartbeats = timing.heartbeat_copies / timing.between_heartbeats(forwarding=not all_linked)
    heartbeats += timing.switch_copies / timing.dwell if timing.dwell else 0.0
    if parked:
        return _Stream(min(heartbeats, settings.rate), speaks_for * _RELAY_ENTRY)
    news = settings.rate * (_OWN_NEWS if all_linked else _ANY_NEWS)
    record = _RELAY_ENTRY + _RELAY_NUMBER * Layout(scenario.dimension).width
    records = max(_RECORDS_IN_MESSAGE * speaks_for, 1.0)
    return _Stream(min(news + heartbeats, settings.rate), records * record)


def _beacons(scenario: Scenario, *, parked: bool) -> list[_Stream]:
    """Of the whole fleet."""
    bodies = [robot for robot in scenario.robots if robot.config.base.has_body]
    others = max(len(bodies) - 1, 0)
    adjacent, near = min(others, neighbourhood.ADJACENT), min(others, neighbourhood.NEAREST + 1)
    size = _SCANNING_BEACON if any(body.scanner for body in bodies) else _NEAR_BEACON
    groups = [
        (adjacent, schedule.NEAR_AT_REST_EVERY if parked else schedule.ADJACENT_EVERY, size),
        (near - adjacent, schedule.NEAR_AT_REST_EVERY if parked else schedule.NEAR_EVERY, size),
        (
            others - near,
            schedule.DISTANT_AT_REST_EVERY if parked else schedule.DISTANT_EVERY,
            _DISTANT_BEACON,
        ),
    ]
    return [
        _Stream(len(bodies) * listeners * min(1.0 / every, scenario.protocol.rate), size)
        for listeners, every, size in groups
    ]
