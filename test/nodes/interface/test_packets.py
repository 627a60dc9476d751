"""The bytes between agents, and who is sent a message."""

import json

import numpy as np
import pytest

from sdop_ros.nodes.interface.compression import compress, decompress
from sdop_ros.nodes.interface.fleet_view import FleetView
from sdop_ros.nodes.interface.json_messages import FleetState, GraphMessage, Report
from sdop_ros.nodes.robot.peers import packets
from sdop_ros.nodes.robot.peers.listeners import Listeners
from sdop_ros.nodes.robot.peers.mailbox import Mailbox
from sdop_ros.nodes.robot.peers.packets import Kind
from sdop_ros.nodes.station.link_switching import LinkSwitching
from sdop_ros.scenario import build_scenario
from support.fleets import ball, robots
from support.recordings import status

TABLE = np.random.default_rng(0).normal(size=(3, 5))
PERIOD = 0.05


def packet(*parts, sender="r2", frame="map", stamp=1.5):
    return packets.write_header(sender, frame, stamp) + b"".join(parts)


def graph_of(**graph):
    four = robots(*(([x, 0], ball(0, 0, 1)) for x in range(4)))
    return build_scenario({"graph": graph, "robots": four}).graph


def word(links, cut_links=None, **fleet):
    fields = {"scenario": "", "stamp": 0.0, "until": 0.0, "cut_links": cut_links or {}}
    return GraphMessage(fleet=FleetState(**fleet), links=links, **fields)


@pytest.mark.parametrize("shape", [(1, 2), (0, 7), (3, 0), (300, 300)])
def test_a_message_of_any_shape_arrives_exactly(shape):
    table = np.random.default_rng(1).normal(size=shape)
    read = packets.read(packet(packets.write_part(Kind.MESSAGE, table), frame="lab/map"))
    assert read[:3] == ("r2", "lab/map", 1.5)
    assert np.array_equal(read.parts[0].table, table)


def test_a_packet_that_is_cut_short_or_damaged_raises_nothing():
    header, part = packet(), packets.write_part(Kind.MESSAGE, TABLE, ["r1"])
    whole = header + part
    readable = [length for length in range(len(whole)) if packets.read(whole[:length])]
    assert readable == [len(header)]
    rng, refused = np.random.default_rng(2), 0
    for _ in range(2000):
        damaged = bytearray(whole)
        damaged[rng.integers(len(whole) - TABLE.nbytes)] = rng.integers(256)
        refused += packets.read(bytes(damaged)) is None
    assert refused > 1000


def test_a_mailbox_keeps_what_is_for_its_robot_and_counts_what_is_unfit():
    mailbox, message = Mailbox("r1", ["r2"], ["r2"]), packets.write_part(Kind.MESSAGE, TABLE)
    for data in (
        packet(message, packets.write_part(Kind.BEACON, TABLE, ["r3"])),
        packet(message, sender="r9"),
        packet(message, frame="mars"),
        packet(packets.write_part(Kind.MESSAGE, -TABLE, ["r1", "r3"]), stamp=2.0),
        b"\x01",
    ):
        mailbox.add(packets.read(data))
    arrived = mailbox.messages.collect(["map"], lambda _: True)
    assert list(arrived) == ["r2"]
    assert np.array_equal(arrived["r2"], -TABLE)
    assert not mailbox.beacons.collect(["map"], lambda _: True)
    assert mailbox.dropped == 2
    assert mailbox.has_heard_everyone(2.0)


@pytest.mark.parametrize("delay", [0.0, 0.7, 2.5])
def test_a_message_goes_over_every_link_that_will_be_open_on_arrival_and_few_others(delay):
    graph = graph_of(type="random", directed=True, window=6)
    listeners = Listeners(graph, "r1", period=PERIOD, delay=delay)

    def hearing(t):
        return {name for name, heard in graph.links(graph.phase_at(t), {}).items() if "r1" in heard}

    sent = used = 0
    for t in np.arange(0.0, 40.0, PERIOD):
        listeners.hear(word(graph.links(graph.phase_at(t), {})))
        assert hearing(t + delay) | hearing(t + delay + PERIOD) <= listeners.at(t)
        sent, used = sent + len(listeners.at(t)), used + len(hearing(t + delay))
    assert 0 < sent < 1.25 * used


def test_a_cut_link_is_quiet_but_its_robots_stay_in_range():
    graph = graph_of(type="proximity", range=1.5)
    switching = LinkSwitching(graph)
    switching.set_cut(0.0, "r1-r2 r2-r4")
    links = switching.links(0.0, {name: np.array([x, 0.0]) for x, name in enumerate(graph.names)})
    message = GraphMessage.from_json(word(links, switching.cut_links(), cut="r1-r2").to_json())
    listeners, view = Listeners(graph, "r2", period=PERIOD, delay=0.0), FleetView()
    listeners.hear(message)
    view.hear(0.0, message)
    assert listeners.at(0.0) == {"r3"}
    assert graph.in_range(view.links_without_cuts("r2"), "r2") == {"r1", "r3"}


def test_compression_loses_nothing_and_keeps_reports_and_large_graphs_small():
    fields = {"robot": "r1", "scenario": "0123456789ab", "stamp": 1.7e9, "fault": None}
    report = Report(fleet=FleetState(), status=status("r1", TABLE[0, :2], TABLE[1, :2]), **fields)
    names = [f"r{number}" for number in range(30)]
    complete = word({name: tuple(sorted(set(names) - {name})) for name in names})
    for text, most in ((report.to_json(), 200), (complete.to_json(), 500)):
        data = compress(text)
        assert len(data) < most
        assert decompress(data) == text
        assert decompress(data[:-1]) == decompress(text.encode()) == ""
    assert json.loads(complete.to_json())["links"]["r0"][0] == "r1"
