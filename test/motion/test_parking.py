import numpy as np
import pytest
from scipy.spatial.distance import pdist

from benchmarks.parking import paper_world, park
from benchmarks.worlds.scanned_objects import world
from sdop_ros.motion import Place, body_driver
from sdop_ros.motion.parking.parking_area import ParkingArea
from sdop_ros.motion.planning.occupancy_grid import Obstacles
from sdop_ros.radio import Radio
from sdop_ros.scenario import load_scenario
from sdop_ros.sim import World, run_fleet
from support.driving import BURGER, PUCK, ROUGH, Drive, KnownGoal, box, fleet, ring
from support.fleets import ball, outcome

LONG = pytest.mark.long


def queue(count):
    return [[0.6 + 0.35 * n, 0.01 * n] for n in range(count)]


def off_center(drive):
    return np.linalg.norm(drive.positions.mean(axis=0))


def test_the_first_of_a_queue_do_not_wall_out_the_last():
    drive = Drive(fleet(queue(7), graph={"loss": 0.3}, rate=10)).settle(within=30)
    assert drive.places == [Place.PARKED] * 7
    assert off_center(drive) < 0.01
    assert np.hypot(*drive.positions.T).max() < 0.33
    assert drive.clearance > 0.045


def test_parked_robots_command_exactly_zero_under_noise():
    drive = Drive(fleet(ring(3, 0.6), imperfections=ROUGH)).settle(within=20).run(3.0)
    parked_by = drive.t
    assert drive.run(60.0).moved_at < parked_by
    assert off_center(drive) < 0.02


def test_a_drifting_goal_is_followed_in_a_few_short_moves():
    class Drifting(KnownGoal):
        def step(self, now, t, neighbours, arrived):
            self.estimate = np.array([0.002 * t, 0.0])

    drive = Drive(fleet(ring(2, 0.3)), Drifting).run(10.0)
    for _ in range(40):
        assert drive.run(1.0).places == [Place.PARKED] * 2
        assert drive.positions[:, 0].mean() == pytest.approx(0.002 * drive.t, abs=0.02)
    assert np.any(drive.commands["r0"][200:], axis=1).mean() < 0.3


@pytest.mark.parametrize("dimension", [1, 3, 4])
def test_bodies_park_in_any_dimension(dimension):
    starts = np.outer(np.arange(1, 5), np.eye(dimension)[-1])
    drive = Drive(fleet(starts, base=PUCK, rate=10)).settle(within=40)
    assert off_center(drive) < 0.01
    assert 0.045 < drive.clearance < pdist(drive.positions).min() - 0.4 + 1e-6 < 0.2


def test_bodies_of_mixed_sizes_park_around_a_point_robot():
    drive = Drive(fleet(ring(4, 1.2), base=["jackal", BURGER, PUCK, "point"])).run(15.0)
    assert drive.places == [Place.PARKED] * 4
    assert np.linalg.norm(drive.positions[:3].mean(axis=0)) < 0.01
    assert np.linalg.norm(drive.positions[3]) < 0.01
    assert drive.clearance > 0.045


@pytest.mark.parametrize(
    ("obstacle", "nearest"),
    [(box(-0.15, 0, 0.2, 4), 0.45), pytest.param(ball(0, 0, 0.4), 0.8, marks=LONG)],
    ids=["against a wall", "inside an object"],
)
def test_robots_park_as_near_as_is_safe_and_say_so(obstacle, nearest):
    drive = Drive(fleet([[1, 0.2], [1, -0.3]], obstacles=[obstacle], rate=10)).settle(within=60)
    assert drive.places == [Place.DISPLACED] * 2
    assert all(body_driver.DISPLACED in a.diagnose().warnings for a in drive.agents.values())
    assert np.hypot(*drive.positions.T).max() < nearest
    assert drive.clearance > 0.04


def test_the_formation_bends_to_keep_its_mean_on_a_point_beside_an_object():
    drive = Drive(fleet(ring(4, 0.9) - [0.3, 0], obstacles=[ball(0.0, 0.45, 0.15)], rate=10))
    assert drive.settle(within=30).places == [Place.PARKED] * 4
    assert off_center(drive) < 0.02


def test_an_absent_leader_holds_nobody_up_and_is_let_in_when_it_starts():
    drive = Drive(fleet([[0.9, 0], [0, 0.6], [-0.6, 0]], rate=10))
    drive.dead.add("r0")
    assert np.linalg.norm(drive.settle(within=15).positions[1:].mean(axis=0)) < 0.01
    assert drive.agents["r1"].diagnose().values["no beacon from"] == "r0"
    drive.restart("r0")
    assert off_center(drive.settle(within=15)) < 0.01


def test_the_others_park_around_a_leader_that_dies_on_the_point():
    drive = Drive(fleet([[0.05, 0], [1.5, 0.3], [1.5, -0.3]], rate=10)).run(0.3)
    drive.dead.add("r0")
    assert drive.settle(within=40).places == [Place.DISPLACED] * 2
    assert drive.clearance > 0.045


def test_neither_a_pause_nor_a_restart_stirs_a_parked_fleet():
    drive = Drive(fleet(ring(3, 0.5), rate=10, graph={"loss": 0.3})).settle(within=15)
    parked_by = drive.t
    drive.paused.update(drive.agents)
    drive.run(6.0).paused.clear()
    drive.run(2.0).restart("r1")
    drive.run(2.0).restart("r0")
    assert drive.run(3.0).moved_at < parked_by
    assert drive.places == [Place.PARKED] * 3


@pytest.mark.parametrize("protocol", ["projection", "relay"])
def test_beacons_never_change_an_estimate(protocol, monkeypatch):
    def estimates():
        changes = {"defaults.base": BURGER, "defaults.sensing": {"type": "exact"}, "duration": 6}
        starts = {f"robots.{n}.start": [0.3 * n, -2] for n in range(3)}
        scenario = load_scenario("paper_empty", {**changes, **starts, "protocol.type": protocol})
        return [[robot.estimate.tolist() for robot in s.robots] for s in run_fleet(scenario)]

    if protocol == "relay":
        # Relay reads the robot's own position, so the two fleets must be in the same places.
        monkeypatch.setattr(World, "advance", lambda self: None)
    with_beacons = estimates()
    monkeypatch.setattr(Radio, "pass_beacons", lambda *_: None)
    assert estimates() == with_beacons


@pytest.mark.parametrize("base", [BURGER, "turtlebot3_waffle"])
def test_a_ring_that_arrives_together_fills_the_middle(base):
    drive = Drive(fleet(ring(6, 1.0), base=base, rate=10)).settle(within=25)
    assert drive.places == [Place.PARKED] * 6


def test_robots_wedged_at_the_clearance_work_free():
    starts = [
        [0.424, 0.178],
        [0.178, 0.223],
        [-0.094, 0.275],
        [-0.24, 0.01],
        [-0.09, -0.25],
        [0.21, -0.25],
    ]
    drive = Drive(fleet(starts, [0.06, -0.01], rate=10)).settle(within=25)
    assert drive.places == [Place.PARKED] * 6
    assert drive.clearance > 0.045


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=LONG) for seed in range(2, 10))])
def test_benchmark_seeds_under_relay(seed):
    run = park(world(seed))
    assert run.finished
    assert run.clearance > 0.03
    assert run.off_center <= 0.03 or not run.has_room


@LONG
def test_a_robot_that_parks_in_front_of_an_object_is_not_taken_for_a_move_of_it():
    assert park(world(1076)).error < 0.02


@LONG
@pytest.mark.parametrize("overlapping", [True, False])
def test_benchmark_seeds_under_the_papers_protocol(overlapping):
    run = park(paper_world(1, overlapping=overlapping))
    assert run.finished
    assert run.clearance > 0.03


@LONG
@pytest.mark.parametrize("name", ["turtlebots", "turtlebots_relay", "six_turtlebots"])
def test_bundled_turtlebots_park_within_a_minute(name):
    result = outcome(load_scenario(name))
    assert result.converged
    assert result.time_to_converge < 60
    assert result.min_clearance > 0.04
    assert {robot.place for robot in result.robots.values()} == {"parked"}


@pytest.mark.parametrize(
    ("gap", "new", "old"), [(0.3, True, True), (0.46, True, False), (0.55, False, False)]
)
def test_table_legs_that_a_robot_just_fits_between_do_not_evict_a_parked_fleet(gap, new, old):
    legs = np.column_stack([np.zeros(5), gap * np.arange(-2, 3)])
    slots = np.array([[-0.4, 0.0], [0.4, 0.0]])
    area = ParkingArea(np.zeros(2), 2.0, Obstacles.of(legs), 0.225, slots)
    assert (area.divides_new(slots), area.divides_old(slots)) == (new, old)
