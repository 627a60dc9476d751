import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.worlds.scan_rig import LDS_01, Rig, placed
from sdop_ros.geometry import Ball, Box, Pose, rotate, vector
from sdop_ros.sensing.scan_sensor import AMBIGUOUS, CUT_SHORT, IS_WALL

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

HERE = Pose(vector([-1.5, 0.0]))
ARENA = [
    *(Box([x, 0], [0.1, 2.2]) for x in (-1.05, 1.05)),
    *(Box([0, y], [2.2, 0.1]) for y in (-1.05, 1.05)),
]
POSTS = [Ball(center, 0.05) for center in ([0.2, 0.8], [0.75, -0.75], [0.1, 0.0], [-0.75, 0.3])]
PRECISE = replace(LDS_01, beams=500, field_of_view=4.0, noise=0.005, noise_share=0.005)


def miss(rig, shape, point=HERE.position):
    return math.dist(rig.sensor.project(point, 0), shape.project(point))


@pytest.mark.parametrize("within", [0.3, 0.6])
@pytest.mark.parametrize("post", POSTS[:2], ids=["by a wall", "in a corner"])
@pytest.mark.parametrize("scanner", [LDS_01, PRECISE], ids=["LDS-01", "part circle"])
def test_a_post_in_a_walled_arena_is_not_replaced_by_a_piece_of_wall(scanner, post, within):
    rig, misses = Rig(Ball(post.center + 0.04, within), scanner=scanner), []
    for index, angle in enumerate(np.linspace(-0.5, 5.5, 100)):
        true = Pose(rotate(vector([0.5, 0]), angle), angle + math.pi / 2)
        error = 0.03 * np.sin([index // 10, index // 7])
        believed = Pose(true.position + error, true.yaw + 0.02 * math.sin(index // 12))
        scan = rig.scanner.scan(index / 5, true, [*ARENA, *POSTS])
        rig.sensor.observe(placed(scan, believed, front_end=rig.front_end), ())
        if misses or (rig.sensor.seen and not rig.sensor.diagnose().warnings):
            offset = rotate(post.center - true.position, believed.yaw - true.yaw)
            misses.append(miss(rig, Ball(believed.position + offset, 0.05), believed.position))
    assert len(misses) > 50
    assert max(misses) < 0.12


def test_a_wall_between_two_shadows_is_used_with_a_warning():
    wall, rig = Box([0.05, 0], [0.1, 6]), Rig(Ball([0, 0], 0.6))
    rig.look(5, HERE, [wall, Box([-0.9, 0.65], [0.05, 1]), Box([-0.9, -0.65], [0.05, 1])])
    assert miss(rig, wall) < 0.02
    assert rig.sensor.diagnose().warnings == (CUT_SHORT,)


@pytest.mark.parametrize("neighbour", [Ball([-0.45, 0.45], 0.02), Ball([-0.2, 0.75], 0.18)])
def test_a_leg_or_a_person_at_the_edge_of_the_search_area_is_not_the_object(neighbour):
    post, rig = Ball([0, 0], 0.05), Rig(Ball([0, 0], 0.6))
    rig.look(40, HERE, [post, neighbour])
    assert miss(rig, post) < 0.02
    assert not rig.sensor.diagnose().warnings


def test_a_passer_by_does_not_replace_a_wall():
    wall, rig = Box([0.05, 0], [0.1, 6]), Rig(Ball([0, 0], 0.6))
    rig.look(5, HERE, [wall])
    for y in np.arange(-1.2, 1.2, 0.1):
        rig.look(0.2, HERE, [wall, Ball([-0.35, y], 0.18)])
        assert miss(rig, wall) < 0.03
    assert rig.sensor.diagnose().warnings == (IS_WALL,)


def test_two_likely_objects_give_a_warning():
    rig = Rig(Ball([0, 0], 0.6))
    rig.look(6, HERE, [Ball([0, 0.25], 0.1), Ball([0, -0.25], 0.1)])
    assert rig.sensor.diagnose().warnings == (AMBIGUOUS,)


def test_a_post_is_kept_when_it_is_too_far_away_to_show():
    post, wall, rig = Ball([0, 0], 0.04), Box([0.45, 0], [0.1, 5]), Rig(Ball([0, 0], 0.6))
    rig.look(5, Pose(vector([-0.8, 0])), [post, wall])
    rig.look(10, Pose(vector([-2.8, 0])), [post, wall])
    assert miss(rig, post) < 0.02
