"""An agent and a graph manager alone drive a plant that is not ours."""

import math

import pytest

from support.fleets import ball, robots

pytestmark = pytest.mark.ros

R2, R3 = (0.0, 4.0), (-7.0, -9.0)
# α (P(x) − x) for r1, which stands at the origin 2 m from its disc.
OWN_PULL = (0.5 * 2.0, 0.0)
WITH_R2 = (OWN_PULL[0] + R2[0], OWN_PULL[1] + R2[1])
WITH_R3 = (OWN_PULL[0] + R3[0], OWN_PULL[1] + R3[1])


def fleet(*phases, **changes):
    return {
        "protocol": {"stepsize": 0.5},
        "graph": {"type": "periodic", "directed": True, "dwell": 2, "phases": list(phases)},
        "robots": robots(([0, 0], ball(3, 0, 1)), ([0, 4], ball(0, 0, 1)), ([1, 1], ball(0, 0, 1))),
        **changes,
    }


def rig_for(lab, scenario, **options):
    from support.ros.plant import Rig

    return Rig(lab, scenario, drives=False, **options)


def commands(rig, velocity):
    return rig.plant.command == pytest.approx((*velocity, 0, 0))


def test_cmd_vel_is_the_equation_and_a_closed_link_has_no_effect(lab):
    rig = rig_for(lab, fleet([["r2", "r1"]], [["r3", "r1"]]))
    rig.neighbour("r2", R2)
    rig.neighbour("r3", R3)
    rig.run_until(lambda: commands(rig, WITH_R2))
    rig.run_until(lambda: commands(rig, WITH_R3))
    rig.run_until(lambda: commands(rig, WITH_R2))
    first = len(rig.plant.commands)
    rig.run_for(4)
    seen = [(round(x, 9), round(y, 9)) for x, y, _, _ in rig.plant.commands[first:]]
    # Both neighbours speak all the time, and yet no command shows them both.
    assert set(seen) <= {WITH_R2, WITH_R3, OWN_PULL}
    assert min(seen.count(WITH_R2), seen.count(WITH_R3)) > 30


def test_on_wall_time_in_3_d_and_in_the_body_frame(lab):
    from geometry_msgs.msg import PointStamped, PoseStamped

    from support.ros.plant import Plant

    region = {"type": "ball", "center": [4, 0, 5], "radius": 1}
    lab.write_scenario({"protocol": {"stepsize": 2}, "robots": robots(([1, 0, 1], region))})
    plant = Plant(lab.node, "r1", [1, 0, 1], yaw=math.pi / 2, stamped=True)
    lab.node.create_timer(0.05, lambda: plant.publish_pose(lab.node.get_clock().now().to_msg()))
    estimates = lab.listen(PoseStamped, "/r1/sdop/pose")
    projections = lab.listen(PointStamped, "/r1/sdop/projection")
    lab.start("sdop_agent", robot="r1")
    lab.start("sdop_graph_manager", autostart=True)
    lab.wait_for(lambda: plant.moving and estimates and projections)
    assert plant.command == pytest.approx((0, -4.8, 6.4, 0))
    point, position = projections[-1].point, estimates[-1].pose.position
    assert (point.x, point.y, point.z) == pytest.approx((3.4, 0, 4.2))
    assert (position.x, position.y, position.z) == (1, 0, 1)


def test_a_user_cuts_and_restores_a_link(lab):
    from rcl_interfaces.srv import SetParameters
    from rclpy.parameter import Parameter

    def cut(links):
        parameters = [Parameter("cut", value=links).to_parameter_msg()]
        request = SetParameters.Request(parameters=parameters)
        return lab.call("/sdop_graph_manager/set_parameters", SetParameters, request).results[0]

    rig = rig_for(lab, fleet([["r2", "r1"]]))
    rig.neighbour("r2", R2)
    rig.run_until(lambda: commands(rig, WITH_R2))
    assert cut("r2-r1").successful
    rig.run_until(lambda: commands(rig, OWN_PULL))
    assert "'r2-r9' is no link" in cut("r2-r9").reason
    assert cut("").successful
    rig.run_until(lambda: commands(rig, WITH_R2))


def test_unfit_messages_are_dropped_and_counted_and_a_silent_neighbour_expires(lab):
    from std_msgs.msg import String

    from support.ros.plant import LATCHED, estimate

    def dropped():
        return int(lab.value("dropped messages"))

    rig = rig_for(lab, fleet([["r2", "r1"], ["r3", "r1"]]))
    r2 = rig.neighbour("r2", R2)
    rig.run_until(lambda: commands(rig, WITH_R2) and lab.value("dropped messages") == "0")
    graphs = lab.node.create_publisher(String, "/sdop/graph", LATCHED)
    for send_unfit in (
        lambda _: r2.publish(estimate((math.nan, 1))),
        lambda _: r2.publish(estimate((5, 5), frame="mars")),
        lambda _: graphs.publish(String(data='{"format": 1, "links": 7')),
    ):
        before, rig.senses["r2"] = dropped(), send_unfit
        rig.run_until(lambda before=before: dropped() > before + 25)
        assert commands(rig, OWN_PULL)


def test_a_command_of_the_wrong_type_is_named(lab):
    rig = rig_for(lab, fleet([], defaults={"ros": {"stamped": True}}))
    rig.run_until(
        lambda: "the base takes geometry_msgs/msg/Twist: correct ros.stamped" in lab.says()
    )
    assert not rig.plant.commands


def test_a_base_that_comes_late_and_takes_the_other_type_than_was_guessed(lab):
    from support.ros.plant import Plant

    lab.write_scenario(fleet([]))
    lab.start("sdop_agent", robot="r1")
    lab.start("sdop_graph_manager", autostart=True)
    lab.wait_for(lambda: lab.node.count_publishers("/r1/cmd_vel"))
    plant = Plant(lab.node, "r1", [0, 0], stamped=True)
    lab.node.create_timer(0.05, lambda: plant.publish_pose(lab.node.get_clock().now().to_msg()))
    lab.wait_for(lambda: plant.moving)
    assert plant.command == pytest.approx((*OWN_PULL, 0, 0))
