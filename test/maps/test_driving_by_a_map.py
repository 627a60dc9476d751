"""Fleets that plan on a map, including one that is wrong."""

from dataclasses import replace

import numpy as np
import pytest

from sdop_ros.analysis.score import Scorer
from sdop_ros.geometry import norm, vector
from sdop_ros.scenario import build_scenario, load_scenario
from sdop_ros.sim import run_fleet
from support.buildings import burgers, rooms, saved
from support.fleets import positions

LOWER_DOOR, UPPER_DOOR = (1.5, 0, 1.6, 0.8), (1.5, 2.2, 1.6, 3)
MIDDLE = (1.5, 0.8, 1.6, 2.2)


def until_met(scenario):
    scorer, track = Scorer(scenario), []
    for snapshot in run_fleet(scenario):
        scorer.score(snapshot)
        track.append(positions(snapshot))
        if scorer.met_since is not None:
            break
    result = scorer.result()
    assert result.converged
    assert not result.had_contact
    return result, np.array(track)


@pytest.mark.parametrize(
    ("on_map", "in_truth", "takes_lower"),
    [([LOWER_DOOR], [LOWER_DOOR], False), ([], [LOWER_DOOR], False), ([LOWER_DOOR], [], True)],
    ids=["right map", "door shut since", "door opened since"],
)
def test_a_robot_believes_its_scanner_over_the_map(tmp_path, on_map, in_truth, takes_lower):
    data = burgers([[0.5, 0.5]], [4, 0.5], map=saved(rooms(5, 3, MIDDLE, *on_map), tmp_path))
    _, track = until_met(replace(build_scenario(data), map=rooms(5, 3, MIDDLE, *in_truth)))
    x, y = track[:, 0].T
    assert (y[np.argmax(x > 1.55)] < 0.8) == takes_lower


def test_a_fleet_on_two_sides_of_a_shelf_meets_on_one(tmp_path):
    building = rooms(4, 3, (1.7, 0.8, 2.3, 3))
    data = burgers([[0.6, 1.8], [3.4, 1.8]], [2, 2], map=saved(building, tmp_path))
    result, track = until_met(build_scenario(data))
    assert result.optimum == pytest.approx([2, 2])
    assert 0.5 < norm(vector(result.meeting_place) - result.optimum) < 0.9
    assert norm(track[-1, 0] - track[-1, 1]) < 0.5


@pytest.mark.parametrize("look_first", [False, True])
def test_looking_first_finds_an_object_that_is_off_the_way(tmp_path, look_first):
    building = rooms(4, 3, (0, 1.4, 3, 1.5), (1, 2.1, 1.3, 2.4))
    data = burgers([[2, 0.6]], [0, 0], map=saved(building, tmp_path), duration=30)
    sensing = {"type": "scan", "near": [1.15, 2.25], "within": 0.5}
    data["defaults"].update(region={"type": "map"}, sensing=sensing, margin=2.5)
    data["defaults"]["look_first"] = look_first
    snapshots = run_fleet(build_scenario({**data, "duration": 30 if look_first else 8}))
    assert any(snapshot.robots[0].seen for snapshot in snapshots) == look_first


@pytest.mark.long
def test_the_bundled_fleet_meets_across_the_rooms():
    result, _ = until_met(load_scenario("office"))
    assert result.never_saw == ()
    assert result.meeting_place == pytest.approx([4.6, 3.6], abs=0.2)
