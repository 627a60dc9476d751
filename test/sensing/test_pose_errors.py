import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.worlds.scan_rig import Rig, placed
from sdop_ros.geometry import Ball, Box, Pose, rotate, vector
from sdop_ros.sensing.scan_sensor import OFF_CENTRE

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

AREA = Ball([0.0, 0.0], 0.6)
HERE = Pose(vector([-1.5, 0.0]), 0.7)
NO_ERROR = Pose(np.zeros(2))
BEHIND = Pose(-HERE.position)
ROUND = Ball([0.0, 0.0], 0.3)
SHAPES = {"round": ROUND, "box": Box([0, 0], [0.6, 0.5], 0.5), "post": Ball([0, 0], 0.05)}
every_shape = pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)


def observe(rig, true, believed, solids, turn_rate=0.0):
    rig.time += 0.2
    scan = rig.scanner.scan(rig.time, true, solids)
    sweep = placed(scan, believed, front_end=rig.front_end)
    rig.sensor.observe(replace(sweep, turn_rate=turn_rate), ())


def miss(rig, shape, point, frame=NO_ERROR):
    """`frame` takes true places to where the robot believes them to be."""
    point, exact = (frame.compose(Pose(place)).position for place in (point, shape.project(point)))
    return math.dist(rig.sensor.project(point, 0), exact)


def test_the_search_area_moves_the_region_only_until_the_object_is_found():
    rig = Rig(AREA, margin=0.1)
    rig.sensor.move_search_area(vector([0.2, 0.0]))
    assert rig.sensor.project(HERE.position, 0) == pytest.approx([-0.5, 0.0])
    rig.look(4, HERE, [ROUND])
    rig.sensor.move_search_area(vector([0.0, 0.2]))
    rig.look(1, HERE, [ROUND])
    assert rig.sensor.project(HERE.position, 0) == pytest.approx([-0.4, 0.0], abs=0.015)


def test_the_gain_is_the_latest_scans_share_of_the_memory():
    rig = Rig(AREA)
    rig.look(1, HERE, [])
    assert rig.sensor.gain == 1
    rig = Rig(AREA)
    rig.look(2, HERE, [ROUND])
    assert rig.sensor.gain == pytest.approx(1 / 10, rel=0.3)
    rig.look(1, Pose(vector([-9.0, 0.0])), [ROUND])
    assert rig.sensor.gain == 0


def test_the_angle_uncertainty_includes_the_stated_pose_uncertainty():
    rig = Rig(AREA)
    rig.look(4, HERE, [ROUND])
    rig.sensor.pose_uncertainty = (0.06, 0.03)
    expected = math.hypot(0.06 / 1.2, 0.03)
    assert rig.sensor.angle_uncertainty(HERE.position) == pytest.approx(expected, rel=0.05)


@every_shape
@pytest.mark.parametrize("seconds", [0.2, 20], ids=["step", "drift"])
@pytest.mark.parametrize("error", [(0.06, 0, 0), (-0.04, 0.05, 0.02), (0, -0.09, -0.02)], ids=str)
def test_the_object_follows_the_error_of_the_pose_with_all_its_sides(shape, seconds, error):
    rig, gains = Rig(AREA), []
    rig.look(5, BEHIND, [shape])
    rig.look(5, HERE, [shape])
    for time in np.arange(0.2, seconds + 6, 0.2):
        *shift, yaw = vector(error) * min(time / seconds, 1)
        frame = Pose(vector(shift), yaw)
        observe(rig, HERE, frame.compose(HERE), [shape])
        assert rig.sensor.seen
        gains.append(rig.sensor.gain)
    # Only three or four beams meet the post, so its smaller shifts are lost in the noise.
    allowed = 0.05 if shape is SHAPES["post"] else 0.025
    assert max(miss(rig, shape, side.position, frame) for side in (HERE, BEHIND)) < allowed
    assert max(gains) == pytest.approx(1)
    assert rig.sensor.angle_uncertainty(HERE.position) > 0.005


@every_shape
def test_a_standing_robots_projection_is_steady(shape):
    rig, answers = Rig(AREA), []
    rig.look(10, HERE, [shape])
    for _ in range(200):
        rig.look(0.2, HERE, [shape])
        answers.append(rig.sensor.project(HERE.position, 0))
    assert np.std(answers, axis=0).max() < 0.003


@pytest.mark.parametrize("shape", [ROUND, SHAPES["box"]], ids=["round", "box"])
@pytest.mark.parametrize("bearing", [0, 90, 180])
def test_an_object_that_is_partly_in_the_search_area_is_taken_whole(shape, bearing):
    rig = Rig(Ball(rotate(vector([0.45, 0]), math.radians(bearing)), 0.4))
    rig.look(6, HERE, [shape])
    assert max(miss(rig, shape, vector([-1, y])) for y in (-0.7, 0, 0.7)) < 0.04
    assert set(rig.sensor.diagnose().warnings) <= {OFF_CENTRE}


def test_an_object_that_the_search_area_has_left_is_kept_with_a_warning():
    rig = Rig(Ball([0, 0], 0.2))
    rig.look(4, HERE, [SHAPES["post"]])
    rig.sensor.move_search_area(vector([0, 0.4]))
    rig.look(10, HERE, [SHAPES["post"]])
    assert miss(rig, SHAPES["post"], HERE.position) < 0.02
    assert rig.sensor.diagnose().warnings == (OFF_CENTRE,)
    assert rig.sensor.diagnose().values["object"] == "in sight"


@every_shape
def test_scans_with_wrong_stamps_do_not_drag_the_object_while_the_robot_turns(shape):
    rig = Rig(AREA)
    rig.look(5, HERE, [shape])
    for turn_rate in [0.5, *[1.0] * 15, 0.5, *[0.0] * 15]:
        believed = Pose(HERE.position, HERE.yaw + 0.125 * turn_rate)
        observe(rig, HERE, believed, [shape], turn_rate)
        assert miss(rig, shape, HERE.position) < 0.03
    assert max(map(shape.distance, rig.sensor.outline())) < 0.05


@every_shape
def test_a_robot_that_keeps_turning_finds_its_object(shape):
    rig = Rig(AREA)
    for _ in range(40):
        observe(rig, HERE, HERE, [shape], turn_rate=1.5)
    assert miss(rig, shape, HERE.position) < 0.03


@every_shape
def test_an_object_first_seen_with_wrong_stamps_is_put_right_when_the_turn_ends(shape):
    rig = Rig(AREA)
    for _ in range(15):
        observe(rig, HERE, Pose(HERE.position, HERE.yaw + 0.125), [shape], turn_rate=1.0)
    rig.look(3, HERE, [shape])
    assert miss(rig, shape, HERE.position) < 0.03


@pytest.mark.parametrize("gap", [(-0.05, 0.05), (0.0, 0.4), (-0.4, 0.4)], ids=str)
def test_a_gap_in_the_sweep_is_unknown_and_not_empty(gap):
    rig, wall = Rig(AREA), Box([1.2, 0], [0.1, 5])
    rig.look(5, HERE, [ROUND, wall])
    for index in range(60):
        sweep = rig.sweep(HERE, [ROUND, wall])
        x, y = sweep.directions.T
        removed = (x > 0) & (gap[0] < y) & (y < gap[1]) & (index % 20 < 15)
        rig.sensor.observe(sweep.without(removed), ())
        assert max(miss(rig, ROUND, vector([-1, y])) for y in (-0.7, 0, 0.7)) < 0.025
        assert not rig.sensor.diagnose().warnings


def test_the_angle_uncertainty_is_larger_from_a_side_that_was_never_seen():
    rig = Rig(AREA)
    rig.look(4, HERE, [ROUND])
    aside = vector([0.5, 1.4])
    found, exact = rig.sensor.project(aside, 0) - aside, ROUND.project(aside) - aside
    error = abs(np.angle(complex(*found) / complex(*exact)))
    assert 2 * rig.sensor.angle_uncertainty(HERE.position) < error
    assert error < 2 * rig.sensor.angle_uncertainty(aside)


def look_past_a_robot(rig, solids, aside, error):
    """For 10 s, with the turret of a parked neighbour in front of the object."""
    neighbour, error = HERE.position + vector([0.31, aside]), vector([0.0, error])
    for _ in range(50):
        rig.time += 0.2
        scan = rig.scanner.scan(rig.time, HERE, [*solids, Ball(neighbour, 0.035)])
        sweep = placed(scan, Pose(HERE.position + error, HERE.yaw), front_end=rig.front_end)
        rig.sensor.observe(sweep.without(sweep.ranges < 0.4), [Ball(neighbour + error, 0.1)])


@pytest.mark.parametrize("shape", [Ball([0, 0], 0.2), Box([0, 0], [0.35, 0.3], 0.5)])
@pytest.mark.parametrize("aside", [0.0, 0.01])
@pytest.mark.parametrize("error", [-0.06, 0.03, 0.06])
def test_the_edges_that_show_round_a_parked_robot_do_not_replace_the_object(shape, aside, error):
    rig = Rig(AREA)
    rig.look(6, HERE, [shape])
    look_past_a_robot(rig, [shape], aside, error)
    assert miss(rig, shape, HERE.position) < 0.02


def test_an_object_that_is_moved_is_followed_although_a_robot_hides_part_of_it():
    rig = Rig(AREA)
    rig.look(6, HERE, [ROUND])
    look_past_a_robot(rig, [moved := Ball([0.3, -0.1], 0.3)], 0.05, 0.0)
    assert miss(rig, moved, HERE.position) < 0.05
