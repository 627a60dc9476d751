"""Nodes that start late or restart, and clocks that disagree or jump."""

import pytest

from support.fleets import ball, robots

pytestmark = pytest.mark.ros

# r1 stands 1 m from its disc, so its command is α(t) = 10 / (t + 10), which tells its t.
# r2 never appears.
FLEET = {
    "protocol": {"stepsize": {"type": "harmonic", "a": 10, "b": 10}},
    "robots": robots(([0, 0], ball(2, 0, 1)), ([5, 5], ball(0, 0, 1))),
}


def agents_t(rig):
    return 10 / rig.plant.command[0] - 10


@pytest.fixture
def rig(lab):
    from support.ros.plant import Rig

    rig = Rig(lab, FLEET, drives=False)
    rig.run_until(lambda: rig.plant.moving and agents_t(rig) > 5)
    rig.t0 = rig.graph["t0"]
    return rig


def assert_t_carries_on(rig):
    rig.run_until_moving()
    rig.run_for(1)
    # Each hand-over may lose a few ticks. A reset would lose more than five seconds.
    assert agents_t(rig) == pytest.approx(rig.now - rig.t0, abs=1)
    assert rig.graph["fleet"]["t"] == pytest.approx(rig.now - rig.t0, abs=1)


def test_an_agent_restarts_into_the_fleets_time(rig):
    rig.agent.terminate()
    rig.lab.wait_for(lambda: "shut down" in rig.lab.says() and not rig.plant.moving)
    rig.start_agent()
    assert_t_carries_on(rig)


@pytest.mark.parametrize("autostart", [False, True])
def test_without_the_graph_manager_robots_stop_and_with_a_new_one_carry_on(rig, autostart):
    rig.manager.kill()
    rig.manager.wait()
    rig.run_for(2)
    assert rig.plant.moving
    rig.run_for(0.8)
    rig.assert_stops_in_time("the graph manager is silent")
    rig.start_manager(autostart=autostart, patience=0)
    assert_t_carries_on(rig)


def test_a_simulated_clock_that_jumps_back(rig):
    rig.nanoseconds -= 60 * 10**9
    rig.t0 -= 60
    rig.run_for(0.5)
    assert_t_carries_on(rig)


def test_a_robot_whose_clock_is_far_from_the_graph_managers_and_its_bases(lab):
    from support.ros.plant import Rig, stamp_at

    class SkewedRig(Rig):
        def start_manager(self, **parameters):
            self.manager = lab.start("sdop_graph_manager", **parameters)

        def _manager_is_current(self):
            return True

    rig = SkewedRig(lab, FLEET, drives=False)
    rig.senses["pose"] = lambda _: rig.plant.publish_pose(stamp_at(rig.nanoseconds + 3600 * 10**9))
    rig.run_until(lambda: rig.graph and rig.graph["fleet"]["t"] > 2)
    # The agent's clock races ahead here, so its t is right just after each message.
    rig.run_until(lambda: rig.plant.moving and abs(agents_t(rig) - rig.graph["fleet"]["t"]) < 0.5)
    assert rig.graph["stamp"] - rig.now > 1e9
