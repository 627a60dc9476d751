"""Who may take its odometry as `start`. The tests deliver each table, so every order is exact."""

from types import SimpleNamespace

import pytest

from sdop_ros.geometry import Pose, vector
from sdop_ros.scenario import build_scenario
from support.fleets import ball, robots

pytestmark = pytest.mark.ros

FLEET = {
    "defaults": {"base": "turtlebot3_burger", "ros": {"pose_source": "odom_from_start"}},
    "robots": robots(([0, 0], ball(5, 0, 1)), ([0, 2], ball(5, 2, 1))),
}


class Keeper:
    """A node's table, on a topic that delivers only when told to."""

    def __init__(self, **options):
        from sdop_ros.nodes.interface.start_readings import StartReadings

        self.scenario = build_scenario(FLEET)
        self.readings = StartReadings(self, self.scenario, **options)

    def create_publisher(self, *_):
        return SimpleNamespace(publish=lambda message: setattr(self, "latched", message))

    def create_subscription(self, _type, _topic, callback, _qos):
        self.deliver = callback

    def hear(self, other):
        other.readings.share_news()
        self.deliver(other.latched)


def manager(began=None):
    keeper = Keeper(is_manager=True)
    if began:
        keeper.readings.note_beginning(began)
    return keeper


class Robot(Keeper):
    def __init__(self, run="a", t=30.0):
        from sdop_ros.nodes.interface.fleet_view import FleetView
        from sdop_ros.nodes.robot.pose_sources.start_reading import StartReading

        super().__init__()
        self.fleet = FleetView()
        config = self.scenario.robots[0].config
        self.start = StartReading(config, self.fleet, self.readings, lambda: 0.0)
        self.hear_of(run, t)

    def hear_of(self, run, t):
        from sdop_ros.nodes.interface.json_messages import FleetState, GraphMessage, Mode

        state = FleetState(run=run, t=t, mode=Mode.RUNNING if run else Mode.WAITING)
        self.fleet.hear(0.0, GraphMessage(scenario="", fleet=state, links={}, stamp=0, until=1))

    def drives_from(self, x, yaw=0.0):
        """How far along x from `start` it believes itself, or None if it stands."""
        moved = self.start.since_start(Pose(vector([x, 0]), yaw))
        return None if self.start.problem else pytest.approx(moved.position[0])

    def join(self, keeper, x, yaw=0.0):
        for _ in range(3):
            self.hear(keeper)
            self.drives_from(x, yaw)
            keeper.hear(self)
        return self.drives_from(x, yaw)


def test_a_late_robot_drives_once_the_manager_that_began_the_run_has_its_reading():
    first, robot = manager("a"), Robot()
    assert robot.drives_from(2) is None
    robot.hear(first)
    assert robot.drives_from(2) is None
    first.hear(robot)
    robot.hear(first)
    assert robot.drives_from(3) == 1


def test_another_agents_table_neither_permits_nor_confirms_a_reading():
    other, robot = Keeper(), Robot()
    other.hear(manager("a"))
    assert robot.join(other, 2) is None
    robot.hear(manager("a"))
    assert robot.join(other, 2) is None


@pytest.mark.parametrize("t", [0.5, 30])
@pytest.mark.parametrize("heard_it_wait", [False, True])
def test_a_restarted_managers_empty_table_proves_nothing(t, heard_it_wait):
    first, second, other = manager("a"), manager(), Keeper()
    assert Robot().join(first, 2) == 0
    other.hear(first)

    robot = Robot("", 0) if heard_it_wait else Robot("a", t)
    robot.join(second, 3.5)
    robot.hear_of("a", t)
    assert robot.start.problem
    assert robot.join(second, 3.5) is None
    robot.hear_of("a", 31)
    assert "Put the robot on its start and restart its base" in robot.start.problem

    robot.hear(other)
    assert robot.join(second, 3.5) == 1.5


def test_restarting_the_base_on_its_mark_makes_up_for_a_lost_reading():
    second, robot = manager(), Robot()
    assert robot.join(second, 3.5) is None
    assert robot.join(second, 0) == 0
    assert Robot().join(second, 1) == 1


def test_a_robot_that_has_only_turned_waits_for_its_first_heading():
    first = manager("a")
    Robot().join(first, 0)
    robot = Robot()
    assert robot.drives_from(0, yaw=1.5) is None
    robot.join(first, 0, yaw=1.5)
    assert robot.drives_from(1) == 1


def test_a_restarted_base_is_noticed_though_the_news_that_it_left_was_lost():
    first = manager("a")
    Robot().join(first, 2)
    assert Robot().join(first, 0) == 0
    assert Robot().join(first, 1) == 1


def test_a_reading_from_before_the_base_restarted_does_not_come_back():
    first, second, old, new = manager("a"), manager(), Robot(), Robot()
    old.join(first, 2)
    old.join(first, 3)
    assert new.join(second, 0) == 0
    second.hear(old)
    assert new.join(second, 1) == 1
    assert Robot().join(second, 1) == 1


def test_a_reading_taken_for_a_new_run_is_dropped_when_an_older_run_turns_up():
    first, hasty, robot = manager("a"), manager("b"), Robot("b", 0)
    Robot().join(first, 2)
    assert robot.join(hasty, 3.5) == 0
    robot.hear_of("a", 30)
    assert robot.join(hasty, 3.5) is None
    hasty.hear(first)
    assert robot.join(hasty, 3.5) == 1.5


def test_an_agent_that_has_driven_takes_its_reading_into_another_run():
    robot = Robot("a", 5)
    robot.join(manager("a"), 2)
    robot.hear_of("b", 6)
    assert robot.join(manager("b"), 3) == 1
