import numpy as np
import pytest

from benchmarks.worlds.pose_errors import TURRETS
from sdop_ros.alignment import message
from sdop_ros.beacons.envelope import unwrap
from sdop_ros.beacons.packing import pack, unpack
from support.driving import Drive, fleet, ring

MISPLACED = {"placement_error": 0.02, "placement_yaw_error": 0.03, **TURRETS}


def scanned_beacons(middle):
    scenario = fleet(
        ring(5, 0.8) + middle, middle, imperfections=MISPLACED, safety={"require_scan": True}
    )
    drive = Drive(scenario).run(2.0)
    return [t for _ in range(2) for t in drive.run(0.05).beacons["r0"].values()]


@pytest.mark.parametrize("middle", [(0.0, 0.0), (500_000.0, 5_000_000.0)])
def test_a_beacon_keeps_its_meaning_wherever_the_origin_is(middle):
    for table in scanned_beacons(middle):
        back = unpack(pack(table))
        assert back == pytest.approx(table, abs=1.3e-4, rel=0)
        before, after = (message.split(unwrap(each)[1]) for each in (table, back))
        assert abs(before[1].fleet_position - after[1].fleet_position) < 5e-4
        assert before[1].epoch == after[1].epoch
        assert after[2]


def test_a_leaders_beacon_with_four_sightings_is_small():
    tables = scanned_beacons((0.0, 0.0))
    assert max(len(table) for table in tables) >= 1 + 3 + 5 + 14 + 4 * 6
    assert max(len(pack(table)) for table in tables) < 270


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_any_dimension_is_carried(dimension):
    table = np.column_stack([[-3, 0, 0, 2], np.random.default_rng(0).normal(size=(4, dimension))])
    assert unpack(pack(table)) == pytest.approx(table, abs=1.3e-4)


@pytest.mark.parametrize("number", [np.nan, np.inf, 1e30])
def test_a_number_that_cannot_be_carried_spoils_the_packet(number):
    assert unpack(pack(np.array([[0.0, number, 0.0]]))) is None


def test_damaged_packets_raise_nothing():
    rng = np.random.default_rng(0)
    data = pack(np.column_stack([[-2, 0, 0, 0], rng.normal(size=(4, 2))]))
    assert all(unpack(data[:length]) is None for length in range(len(data)))
    assert unpack(data + b"\0") is None
    for _ in range(500):
        damaged = bytearray(data)
        damaged[rng.integers(len(data))] = rng.integers(256)
        table = unpack(bytes(damaged))
        assert table is None or np.isfinite(table).all()
