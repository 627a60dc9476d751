"""Relay's records and messages as bytes."""

import numpy as np
import pytest

from sdop_ros.protocols.relay.gossip.message import Entry, Message, Request, message_codec_for
from sdop_ros.protocols.relay.gossip.record_codec import codec_for
from sdop_ros.protocols.relay.record import PARKED
from support.relay_network import Network


def random_row(dimension, size=5.0):
    layout, rng = codec_for(dimension).layout, np.random.default_rng(dimension)
    row = rng.uniform(-1, 1, layout.width) * np.where(layout.is_length, size, 1.0)
    row[: PARKED + 1], row[layout.start], row[-1] = (0, 0, 1), 0.25, size / 2
    return row


@pytest.mark.parametrize("dimension", [1, 2, 3])
@pytest.mark.parametrize("size", [1e-3, 5.0, 4e6])
@pytest.mark.parametrize("step", [0.0, 1e-8, 1e-5, 1e-2])
def test_a_record_is_rounded_no_more_than_allowed_and_keeps_its_start(dimension, size, step):
    codec, row = codec_for(dimension), random_row(dimension, size)
    record = codec.encode(row, step)
    assert np.abs(record.row - row)[codec.layout.is_length].max() <= record.step / 2 <= step / 2
    assert np.abs(record.row - row)[~codec.layout.is_length].max() <= 2e-5 * bool(step)
    assert np.array_equal(record.row[codec.layout.start], row[codec.layout.start])


def test_a_robot_just_outside_its_region_is_not_rounded_into_it():
    row = random_row(2)
    row[-1] = 1e-5
    assert codec_for(2).encode(row, 0.1).row[-1] == pytest.approx(1e-5, rel=0.05)


def test_a_message_arrives_as_it_was_written_in_ordinary_numbers():
    codec, record = message_codec_for(300, 2), codec_for(2).encode(random_row(2), 1e-3)
    entries = [
        Entry(299, 2**52, True, False, True, record.checksum, record),
        Entry(0, 1, False, True, False, 2**32 - 1),
    ]
    message = Message(entries, [Request(200, 70_000)], joining=True)
    table = codec.pack(message)
    assert np.all((table >= 2) & (table < 1e6))
    (full, short), *rest = codec.unpack(table.copy())
    assert (full[:-1], short, *rest) == (entries[0][:-1], entries[1], *message[1:])
    assert np.array_equal(full.record.row, record.row)
    assert message_codec_for(299, 2).unpack(table) is None
    assert message_codec_for(300, 3).unpack(table) is None
    for bad in (table[1:], table[:-1], table.T, table + 0.1, -table, np.ones((3, 1))):
        assert codec.unpack(bad) is None


def test_a_damaged_message_is_refused_or_harmless():
    network, rng = Network(4, {"type": "ring"}), np.random.default_rng(0)
    network.run(0.15)
    sender, listener = network.robots["r1"], network.robots["r2"]
    good, verdicts = sender.message(0.0, sender.setup.position), set()
    for attempt in range(300):
        damaged = good.copy()
        damaged.view(np.uint8)[rng.integers(len(good)), rng.integers(7)] = rng.integers(256)
        verdicts.add(listener.accepts(damaged))
        listener.step(1.0 + attempt, 1.0, ["r1"], {"r1": damaged})
        assert np.isfinite(listener.estimate).all()
    assert verdicts == {True, False}
