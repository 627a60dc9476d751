"""Where a fleet meets when its optimum is in the furniture."""

import numpy as np
import pytest

from benchmarks.buildings import meet
from benchmarks.worlds.building_truth import Building
from benchmarks.worlds.pose_errors import POSE_ERRORS, TURRETS
from sdop_ros.geometry import Ball, norm, vector
from sdop_ros.motion import Place
from sdop_ros.motion.parking.barriers import barriers
from sdop_ros.motion.parking.meeting_place import MeetingPlace, needs_of
from sdop_ros.motion.planning.costmap import Costmap
from sdop_ros.motion.planning.floor_plan import FloorPlan
from support.buildings import HARD_CASES, burgers, rooms, saved
from support.driving import Drive, box, fleet

LONG = pytest.mark.long
KNOWN = pytest.mark.parametrize("known", [True, False], ids=["with a map", "without"])
SHELF = rooms(4, 4, (1.7, 0.8, 2.3, 3.2))
BOTH_SIDES = vector([[0.6, 1.8], [3.4, 1.8]])


def chooser(building, robots, *, known=True):
    """Reviews for one leader, which has been given the map or has seen all of its walls."""
    needs = needs_of([0.1] * len(robots), 0.05)
    choice = MeetingPlace(FloorPlan(building, needs.robot) if known else None)
    points = building.wall_surface()
    return lambda optimum, *cost: choice.review(
        vector(optimum), vector(robots), points, needs, *cost
    )


@KNOWN
def test_a_leader_keeps_to_its_side_of_a_shelf_until_the_optimum_has_room(known):
    review = chooser(SHELF, BOTH_SIDES, known=known)
    left = review([1.94, 2])
    assert left == pytest.approx([1.4, 2], abs=0.1)
    assert review([2.06, 2]) is left
    assert review([2.29, 2])[0] > 2.5
    assert review([1, 1]) is None


@KNOWN
def test_a_room_without_a_door_is_no_meeting_place(known):
    review = chooser(rooms(5, 3, (2, 0, 2.1, 3)), [[0.5, 1], [0.5, 2], [4, 2]], known=known)
    assert review([3, 1.5]) == pytest.approx([1.7, 1.5], abs=0.12)


def test_the_cost_and_not_the_distance_chooses_the_side():
    def across_a_valley(points):
        return 1.0 + (points[:, 0] - 2.0) ** 2

    assert abs(chooser(SHELF, BOTH_SIDES)([2, 2.3])[0] - 2.0) > 0.5
    place = chooser(SHELF, BOTH_SIDES)([2, 2.3], across_a_valley)
    assert place == pytest.approx([2, 3.5], abs=0.12)


def test_a_gap_that_is_too_narrow_for_the_fleet_is_passed_over():
    building = rooms(5, 4, (1, 1, 3, 1.8), (1, 2.25, 3, 3))
    place = chooser(building, [[4.5, 0.5 + 0.5 * n] for n in range(6)])([2.2, 2.02])
    assert place[0] > 3.1


def test_a_fleet_parks_among_pillars():
    pillars = [(x, y, x + 0.3, y + 0.3) for x in (0.8, 1.9, 3.0) for y in (0.8, 1.9, 3.0)]
    assert chooser(rooms(4, 4, *pillars), [[0.4, 0.4 * n] for n in range(1, 9)])([2, 2]) is None


def test_things_that_no_robot_fits_between_are_one_barrier():
    legs = np.column_stack([np.arange(5), np.zeros(5)])
    assert not len(barriers(0.4 * legs, 0.17))
    assert np.diff(np.sort(barriers(0.3 * legs, 0.17)[:, 0])) == pytest.approx([0.15] * 8)


def test_a_costmap_loses_a_door_that_opens_but_no_wall_to_a_grazing_beam():
    wall = np.column_stack([np.linspace(0, 2, 41), np.zeros(41)])
    costmap, origin = Costmap(wall), vector([0.7, 0.2])
    costmap.clear(origin, 2.5, wall[:0], lambda points: points[:, 1] > -0.01)
    assert (len(costmap.points), costmap.changes) == (41, 0)
    costmap.clear(origin, 2.5, wall[:0], lambda points: abs(points[:, 0] - 1.0) < 0.42)
    assert (len(costmap.points), costmap.openings) == (30, 1)


def test_a_costmap_gains_a_wall_but_not_the_trail_of_a_passer_by():
    wall, costmap = (
        np.column_stack([np.linspace(0, 2, 21), np.zeros(21)]),
        Costmap(np.empty((0, 2))),
    )
    for now in np.arange(0, 4, 0.5):
        legs = vector([[0.5 * now, 1.0], [0.5 * now + 0.2, 1.15]])
        costmap.mark(now, np.vstack([wall, legs]))
    assert costmap.points == pytest.approx(wall)


def test_the_benchmark_can_fail_a_fleet():
    building = Building(rooms(6, 5, (2.95, 0.9, 3.05, 5)), 0.1, 0.05)
    beside = vector([[2.7, 3], [2.7, 3.3]])
    assert building.are_together(beside)
    assert not building.are_together(vector([[2.75, 3], [3.25, 3]]))
    assert not building.are_together(vector([[1, 1], [1, 2]]))
    round_the_end = vector([[2.7, 1.4], [2.7, 0.8], [3.3, 0.8], [3.3, 1.4]])
    assert not building.are_together(round_the_end)
    # Two tangents to a circle of 15 cm round each corner of the wall's end, and the arcs.
    assert building.shortest_path(vector([1, 4]), vector([5, 4])) == pytest.approx(7.66, abs=0.15)
    optimum = vector([4, 3.15])
    shortfall = building.shortfall(beside, [Ball(optimum, 0.001)], optimum)
    assert shortfall == pytest.approx(1.3, abs=0.01)


def hard_case(name, folder, *, known, poses="localiser", **keys):
    layout, starts, optimum = HARD_CASES[name]
    path = saved(rooms(*layout), folder)
    data = burgers(starts, optimum, map=path, map_known=known, duration=200, seed=1, **keys)
    data["defaults"]["imperfections"] = {**POSE_ERRORS[poses], **TURRETS}
    return data


def assert_met(run):
    assert run.at_rest
    assert run.together
    assert run.clearance > 0.03
    assert run.shortfall < 0.3


@KNOWN
@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[] if name == "door jamb" else LONG) for name in HARD_CASES]
)
def test_a_fleet_comes_to_rest_together_at_about_the_best_place(tmp_path, name, known):
    run = meet(hard_case(name, tmp_path, known=known))
    assert_met(run)
    # Parking takes its time however short the drive. A lap of the long shelf takes 45 s.
    beyond_the_drive = run.time - run.time / run.slowness
    assert beyond_the_drive < (20.0 if known or "shelf" in name else 90.0)


@LONG
def test_a_fleet_stays_for_longer_than_it_remembers_its_scans(tmp_path):
    run = meet({**hard_case("long shelf", tmp_path, known=False), "seed": 3}, still_for=140.0)
    assert_met(run)
    assert run.time < 45.0


@LONG
@KNOWN
def test_wheel_odometry_will_do(tmp_path, known):
    assert_met(meet(hard_case("thin wall", tmp_path, known=known, poses="odometry")))


@LONG
@KNOWN
def test_the_papers_protocol_will_do(tmp_path, known):
    protocol = {"type": "projection", "rate": 10}
    assert_met(meet(hard_case("long shelf", tmp_path, known=known, protocol=protocol)))


def test_robots_that_a_wall_keeps_apart_do_not_say_that_they_have_met():
    walls = [box(0, 0, 0.1, 1.6), box(-1.3, 0, 0.1, 1.6), box(0.9, 0, 0.1, 1.6)]
    walls += [box(-0.2, 0.8, 2.3, 0.1), box(-0.2, -0.8, 2.3, 0.1)]
    drive = Drive(fleet([[-0.8, 0], [0.5, 0]], [0.02, 0], obstacles=walls, rate=10))
    assert set(drive.settle(within=30).places) == {Place.BLOCKED, Place.DISPLACED}
    assert norm(drive.positions[1]) < 0.5
