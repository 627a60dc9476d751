"""The launch descriptions for the built-in simulator and for physical robots."""

from typing import Any

from launch import LaunchDescription

from sdop_ros.bringup import launch_actions as actions
from sdop_ros.bringup.launch_actions import Arguments, Declarations
from sdop_ros.bringup.plan import parse_speed

_DEPLOYING: Declarations = {
    "scenario": (None, actions.SCENARIO_HELP),
    **actions.CHANGING,
    "use_sim_time": ("false", "Follow /clock."),
}


def sim() -> LaunchDescription:
    def make_actions(arguments: Arguments) -> list[Any]:
        fleet, speed = arguments.fleet(), parse_speed(arguments["speed"])
        plan = fleet.built_in_simulation(arguments.recording(), speed=speed)
        return [
            *actions.keep_local(arguments),
            *actions.warnings_about(fleet),
            *actions.rviz(arguments, fleet, use_sim_time=True, simulated=True),
            *actions.nodes(arguments.in_namespace(fleet, plan, simulated=True)),
        ]

    speed: Declarations = {"speed": ("1", "Times real time, or max.")}
    return actions.describe(actions.SIMULATING | speed | actions.WATCHING, make_actions)


def robot() -> LaunchDescription:
    def make_actions(arguments: Arguments) -> list[Any]:
        fleet, name = arguments.fleet(), arguments["robot"]
        # A robot's own bringup often pushes the robot's namespace, which is not the fleet's.
        arguments.namespace = arguments.namespace.removesuffix(f"/{name}")
        plan = fleet.robot(
            name,
            use_sim_time=arguments.flag("use_sim_time"),
            namespaced_tf=arguments.flag("namespaced_tf"),
        )
        return actions.nodes(arguments.in_namespace(fleet, plan, simulated=False))

    own: Declarations = {
        "robot": (None, "This robot's name in the scenario."),
        "namespaced_tf": ("false", "Read tf in the robot's namespace, as Nav2 publishes it."),
    }
    return actions.describe(_DEPLOYING | own, make_actions)


def station() -> LaunchDescription:
    def make_actions(arguments: Arguments) -> list[Any]:
        fleet, use_sim_time = arguments.fleet(), arguments.flag("use_sim_time")
        viewer = actions.rviz(arguments, fleet, use_sim_time=use_sim_time, simulated=False)
        plan = fleet.station(
            arguments.recording(), autostart=arguments.flag("autostart"), use_sim_time=use_sim_time
        )
        plan = arguments.in_namespace(fleet, plan, simulated=False)
        return [*actions.warnings_about(fleet), *viewer, *actions.nodes(plan)]

    own: Declarations = {"autostart": ("false", "Start without waiting for /sdop/start.")}
    return actions.describe(_DEPLOYING | own | actions.WATCHING, make_actions)
