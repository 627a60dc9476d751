"""The part of a beacon that serves frame alignment."""

import numpy as np
import pytest

from sdop_ros.alignment import message
from sdop_ros.alignment.message import RobotState, ScanReport, Sighting
from support.driving import Drive, fleet, ring

STATE = RobotState._make(np.linspace(0.1, 1.0, len(RobotState._fields)).tolist())
BEACON = np.arange(9.0).reshape(3, 3)


def test_it_crosses_whole_and_leaves_the_rest_of_the_beacon_as_it_was():
    sighting = Sighting(4, 2, 7.0, 0.5, 1 + 2j, 3 + 4j, 5 + 6j, 0.01, 0.02, True)
    report = ScanReport([sighting, sighting._replace(target=0, tentative=False)], [1, 3])
    beacon, state, packed = message.split(message.append_to(BEACON, STATE, report))
    assert (beacon.tolist(), state) == (BEACON.tolist(), STATE)
    assert message.unpack_report(4, packed, range(10)) == report


def test_a_beacon_without_it_is_passed_on():
    assert message.split(BEACON) == (BEACON, None, [])


@pytest.mark.parametrize("label", [-1, -99])
def test_a_wrong_length_is_malformed(label):
    table = message.append_to(BEACON, STATE, ScanReport())
    table[-1, 0] = label
    assert message.split(table) is None


def test_no_number_in_it_can_crash_an_agent():
    drive = Drive(fleet(ring(2, 0.5), safety={"require_scan": True})).run(2.0)
    rng, agent = np.random.default_rng(0), drive.agents["r0"]
    for _ in range(150):
        table = drive.agents["r1"].announce(drive.t).beacon.copy()
        table[-rng.integers(1, 15), rng.integers(1, 3)] = rng.choice([0.0, -1.0, 1e-30, 1e6, -1e11])
        agent.hear_beacons(drive.t, {"r1": table})
        drive.dead = {"r1"}
        drive.run(0.1)
        drive.dead = set()
        drive.run(0.05)
    assert np.isfinite(drive.commands["r0"]).all()
    assert np.isfinite(agent.status().pose.position).all()
