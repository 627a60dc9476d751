import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.worlds.scan_rig import LDS_01, ROOM, Rig, placed
from sdop_ros.geometry import Ball, Box, Ellipsoid, Pose, rotate, vector
from sdop_ros.sensing.scan_sensor import EMPTY_AREA, IS_WALL, NOT_SEEN
from sdop_ros.sensing.tracking.surface_memory import MAX_SURFACE_POINTS

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

AREA = Ball([0.05, 0.0], 0.9)
HERE = Pose(vector([-1.5, 0.2]), 0.7)
SHAPES = {
    "round": lambda x=0, y=0: Ball([x, y], 0.3),
    "oval": lambda x=0, y=0: Ellipsoid([x, y], [0.45, 0.25], 1.0),
    "box": lambda x=0, y=0: Box([x, y], [0.6, 0.5], 0.5),
}
ROUND = SHAPES["round"]()
every_shape = pytest.mark.parametrize("make", SHAPES.values(), ids=SHAPES)


def miss(rig, shape, point=HERE.position):
    return math.dist(rig.sensor.project(point, 0), shape.project(point))


def after(seconds, *solids, area=AREA, **options):
    rig = Rig(area, **options)
    rig.look(seconds, HERE, solids)
    return rig


def around(radius, count):
    return [rotate(vector([radius, 0]), angle) for angle in np.linspace(0, math.tau, count)]


def warnings(rig):
    return set(rig.sensor.diagnose().warnings)


def test_it_steers_by_the_search_area_before_first_sight():
    rig = Rig(AREA, margin=0.1)
    assert miss(rig, Ball(AREA.center, 1.0)) < 1e-12
    assert (rig.sensor.seen, rig.sensor.outline(), warnings(rig)) == (False, None, {NOT_SEEN})
    rig.look(1, HERE, [ROUND])
    assert rig.sensor.seen
    assert not warnings(rig)
    assert miss(rig, Ball([0, 0], 0.4)) < 0.04


@pytest.mark.parametrize(
    "world", [(), ROOM, [Box([0.9, 0], [0.2, 5])]], ids=["void", "room", "clip"]
)
def test_an_empty_search_area_is_reported_and_not_taken_for_the_object(world):
    rig = after(6, *world, scanner=replace(LDS_01, outliers=0.02))
    assert not rig.sensor.seen
    assert warnings(rig) == {NOT_SEEN, EMPTY_AREA}


def test_a_search_area_that_is_not_in_clear_view_is_not_called_empty():
    assert warnings(after(3, Box([-1.1, 0], [0.05, 3]))) == {NOT_SEEN}
    claims_too_much = replace(LDS_01, range_max=100.0, outliers=0.0)
    assert warnings(after(3, area=Ball([9, 0], 1), scanner=claims_too_much)) == {NOT_SEEN}


@pytest.mark.parametrize("world", [(), ROOM], ids=["void", "room"])
@pytest.mark.parametrize("speed", [0.2, 0.5, 1.2])
def test_a_passer_by_does_not_fill_an_empty_search_area(speed, world):
    rig = Rig(AREA)
    for y in np.arange(-1.3, 1.6, speed / LDS_01.rate):
        rig.look(0.2, HERE, [Ball([0, y], 0.18), *world])
    rig.look(3, HERE, world)
    assert warnings(rig) == {NOT_SEEN, EMPTY_AREA}


@every_shape
@pytest.mark.parametrize("gap", [0.0, 0.15])
def test_a_wall_behind_the_object_is_left_out(make, gap):
    shape = make()
    rig = after(6, shape, Box([shape.support(vector([1, 0]))[0] + gap + 0.1, 0], [0.2, 5]))
    assert miss(rig, shape) < 0.025
    assert max(map(shape.distance, rig.sensor.outline())) < 0.08


def test_a_wall_through_the_middle_of_the_search_area_is_used_with_a_warning():
    wall = Box([0.1, 0], [0.2, 6])
    rig = after(6, wall)
    assert miss(rig, wall) < 0.02
    assert warnings(rig) == {IS_WALL}
    assert max(map(AREA.distance, rig.sensor.outline())) < 0.1


@every_shape
@pytest.mark.parametrize("announced", [True, False])
def test_another_robot_in_the_search_area_is_left_out(make, announced):
    other, rig = Ball([-0.6, -0.3], 0.1), Rig(AREA)
    rig.look(6, HERE, [make(), other], [Ball(other.center, 0.15)] if announced else [])
    assert miss(rig, make()) < 0.025
    assert miss(rig, make(), other.center) < 0.1


def test_an_announced_robot_is_never_the_object():
    rig = Rig(AREA)
    rig.look(4, HERE, [ROUND], [Ball([0, 0], 0.35)])
    assert not rig.sensor.seen


@every_shape
def test_a_passer_by_does_not_disturb_the_estimate(make):
    rig = after(6, make(), *ROOM)
    for y in np.arange(-1.2, 1.2, 0.1):
        rig.look(0.2, HERE, [make(), Ball([-0.65, y], 0.18), *ROOM])
        assert miss(rig, make()) < 0.025


@pytest.mark.parametrize(
    ("pose", "solids"),
    [
        (HERE, [ROUND, Box([-1.1, 0], [0.05, 3])]),
        (HERE, [ROUND, Box([-0.6, 0], [0.05, 1.2])]),
        (HERE, []),
        (Pose(vector([-9.0, 0.0])), [ROUND]),
        (Pose(vector([0.0, 0.0])), [ROUND]),
    ],
    ids=["screen", "screen in the search area", "no returns", "out of range", "inside it"],
)
def test_what_was_seen_is_kept(pose, solids):
    rig = after(5, ROUND)
    rig.look(15, pose, solids)
    assert miss(rig, ROUND) < 0.015
    assert rig.sensor.diagnose().values["object"] == "remembered"


def test_memory_comes_back_when_a_look_alike_stops_hiding_the_object():
    rig, behind = after(5, ROUND), Pose(vector([1.5, 0.0]))
    rig.look(5, behind, [ROUND])
    rig.look(8, HERE, [ROUND, Ball([-0.6, 0.08], 0.25)])
    assert miss(rig, ROUND) > 0.3
    rig.look(3, HERE, [ROUND])
    assert max(miss(rig, ROUND), miss(rig, ROUND, behind.position)) < 0.015


@every_shape
@pytest.mark.parametrize("move", [(0.05, 0), (0, 0.1), (-0.35, 0), (0.3, -0.3)], ids=str)
def test_it_recovers_when_the_object_is_moved(make, move):
    rig = after(8, make())
    rig.look(10, HERE, [make(*move)])
    assert miss(rig, make(*move)) < 0.025


def test_an_object_that_is_seen_to_be_gone_is_forgotten():
    wall = Box([1.2, 0], [0.1, 5])
    rig = after(5, ROUND, wall)
    rig.look(4, HERE, [wall])
    assert warnings(rig) == {NOT_SEEN, EMPTY_AREA}
    assert miss(rig, AREA) == 0


@every_shape
def test_driving_through_the_object_adds_its_far_side(make):
    rig = after(3, make())
    for share in np.arange(1, -1, -0.05):
        rig.look(0.2, Pose(HERE.position * share), [make()])
    assert max(miss(rig, make()), miss(rig, make(), -HERE.position)) < 0.025


@every_shape
def test_the_side_never_seen_is_not_invented(make):
    rig = after(6, make())
    assert max(map(make().distance, rig.sensor.outline())) < 0.04
    assert miss(rig, make(), -HERE.position) > 0.1


@every_shape
def test_circling_learns_the_whole_object_in_bounded_memory(make):
    rig, sizes = Rig(AREA), []
    for _ in range(2):
        for position in around(1.1, 100):
            rig.look(0.2, Pose(position), [make()])
        sizes.append(len(pickle.dumps(rig.sensor)))
    assert max(miss(rig, make(), point) for point in around(0.8, 24)) < 0.025
    assert len(rig.sensor._tracker.memory) <= MAX_SURFACE_POINTS
    assert sizes[1] < 1.3 * sizes[0]


@every_shape
def test_time_steadies_the_estimate_and_noise_does_not_grow_it(make):
    rig = after(5, make())
    point, early = HERE.position, rig.sensor.resolution
    rig.look(30, HERE, [make()])
    distances = []
    for _ in range(50):
        rig.look(0.2, HERE, [make()])
        distances.append(math.dist(rig.sensor.project(point, 0), point))
    assert np.abs(np.diff(distances)).max() < rig.sensor.resolution < early < 0.01
    assert distances[-1] == pytest.approx(make().distance(point), abs=0.005)
    stated = float(rig.sensor.diagnose().values["angle uncertainty (deg)"])
    assert 0 < stated < 0.5
    assert stated == pytest.approx(math.degrees(rig.sensor.angle_uncertainty(point)), abs=0.005)


@pytest.mark.parametrize("margin", [0, 0.2])
@pytest.mark.parametrize("shape", [*(make() for make in SHAPES.values()), Box([0, 0], [0.01, 1])])
def test_project_is_a_projection_onto_a_convex_set(shape, margin):
    sensor = after(5, shape, margin=margin).sensor
    points = np.random.default_rng(0).normal(0, 0.6, (150, 2))
    nearest = np.array([sensor.project(point, 0) for point in points])
    for point, foot in zip(points, nearest, strict=True):
        assert sensor.project(foot, 0) == pytest.approx(foot, abs=1e-9)
        assert ((nearest - foot) @ (point - foot)).max() < 1e-9


@pytest.mark.parametrize("seed", range(4))
def test_a_post_that_few_beams_meet_is_found(seed):
    post = Ball([0, 0], 0.08)
    assert miss(after(5, post, seed=seed), post) < 0.02


def test_a_jittery_pose_is_not_taken_for_a_move():
    rig, rng = after(5, ROUND), np.random.default_rng(0)
    rig.look(5, Pose(-HERE.position), [ROUND])
    for _ in range(100):
        rig.time += 0.2
        believed = Pose(HERE.position + rng.normal(0, 0.02, 2), HERE.yaw + rng.normal(0, 0.01))
        rig.sensor.observe(placed(rig.scanner.scan(rig.time, HERE, [ROUND]), believed), ())
    assert max(miss(rig, ROUND), miss(rig, ROUND, -HERE.position)) < 0.02


@every_shape
def test_a_frame_with_a_distant_origin_costs_no_accuracy(make):
    far = vector([5e5, 5e6])
    rig, pose = Rig(Ball(far, 0.9)), Pose(far + HERE.position)
    rig.look(6, pose, [make(*far)])
    assert miss(rig, make(*far), pose.position) < 0.025
