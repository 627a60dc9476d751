"""Which nodes make up a fleet. `sdop run` and every launch file start what this lists."""

import json
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeAlias

from sdop_ros.agent.plugins import require_plugins
from sdop_ros.analysis.recording.recorder import claim_folder
from sdop_ros.bringup.simulated_scenario import Interfaces, agent_scenario, file_of, temporary_file
from sdop_ros.errors import InputError
from sdop_ros.nodes.interface import topics
from sdop_ros.scenario import Scenario, load_scenario
from sdop_ros.scenario.limits import require_runnable
from sdop_ros.sim.ticks import RECORD_RATE

Parameters: TypeAlias = Mapping[str, str | bool | float]

MONITOR = "sdop_monitor"

# Discovery that keeps to one machine finds only so many processes, and each costs memory.
_MAX_ROBOTS_IN_OWN_PROCESSES = 8
_PATIENCE_IN_SIMULATION = 120.0  # s


@dataclass(frozen=True)
class Process:
    executable: str
    parameters: Parameters
    namespace: str | None = None
    remappings: Mapping[str, str] = field(default_factory=dict)
    respawn: bool = False

    @property
    def label(self) -> str:
        robot = self.parameters.get("robot")
        return f"{self.executable} ({robot})" if robot else self.executable

    def under(self, namespace: str, moved: Mapping[str, str]) -> "Process":
        """In the fleet's `namespace`, to which the names in `moved` go too."""
        if not namespace:
            return self
        # ROS applies only the first rule that matches a name.
        own = {name: moved.get(target, target) for name, target in self.remappings.items()}
        remappings = {**moved, **own}
        if "robot" in self.parameters and self.namespace is None:
            parameters = {**self.parameters, "fleet_namespace": namespace}
            return replace(self, parameters=parameters, remappings=remappings)
        full = f"{namespace}/{self.namespace or ''}".strip("/")
        return replace(self, namespace=full, remappings=remappings)

    def ros_arguments(self) -> list[str]:
        """Values go as JSON, which is YAML in which a robot named `no` stays text."""
        namespace = {"__ns": f"/{self.namespace}"} if self.namespace else {}
        parameters = {**self.parameters, "end_with_parent": True}
        values = {key: json.dumps(v, ensure_ascii=False) for key, v in parameters.items()}
        return [
            word
            for flag, rules in (("-r", {**namespace, **self.remappings}), ("-p", values))
            for key, value in rules.items()
            for word in (flag, f"{key}:={value}")
        ]


@dataclass(frozen=True, kw_only=True)
class Recording:
    out: Path | None = None
    overwrite: bool = False
    overwrite_option: str = "overwrite:=true"
    """How the user would ask for `overwrite`."""
    record_rate: float = RECORD_RATE
    exit_on_finish: bool = False
    summary: bool = True


class FleetPlan:
    """Reads the scenario at once, so that bad input is refused before any process starts."""

    def __init__(self, name_or_path: str | Path, changes: Mapping[str, Any] | None = None) -> None:
        self.scenario: Scenario = load_scenario(name_or_path, changes)
        require_runnable(self.scenario)
        self.path = file_of(name_or_path, self.scenario, is_changed=bool(changes))
        topics.require_ros_dimension(self.scenario)

    def built_in_simulation(
        self, recording: Recording, *, speed: float, agents_per_process: int | None = None
    ) -> list[Process]:
        """Up to real time the nodes run free, as on robots. Any faster, they keep in lockstep."""
        self.scenario.require_regions()
        require_plugins(self.scenario.robots)
        lockstep = speed > 1.0
        pace = {"lockstep": True} if lockstep else {"use_sim_time": True}
        limit = 0.0 if math.isinf(speed) else speed
        interfaces = {
            robot.name: topics.in_built_in_simulation(robot, lockstep=lockstep)
            for robot in self.scenario.robots
        }
        return [
            self._process("sdop_simulator", {"speed": limit, "lockstep": lockstep}),
            self._monitor(recording, pace),
            *self._simulated_fleet(interfaces, pace, ["sdop_agent"], agents_per_process),
        ]

    def outside_simulation(
        self,
        recording: Recording,
        interfaces: Interfaces | None = None,
        *,
        world: Path | None = None,
    ) -> list[Process]:
        """The fleet for a simulator that someone else starts, such as Gazebo.

        `interfaces` is what the simulator offers each robot. Where that is odometry in the
        fleet's frame, it is taken to be the true pose, and the monitor reads it too. `world` is
        the simulator's world file, if that was not made from the scenario.
        """
        require_plugins(self.scenario.robots)
        interfaces, pace = interfaces or {}, {"use_sim_time": True}
        truths = {
            topics.of_robot(name, topics.TRUE_ODOMETRY): topics.of_robot(name, ros.pose_topic)
            for name, ros in interfaces.items()
            if ros.pose_source == "odom"
        }
        known: Parameters = {} if world is None else {"knows_obstacles": False}
        return [
            replace(self._monitor(recording, {**pace, **known}), remappings=truths),
            *self._simulated_fleet(interfaces, pace, ["sdop_agent", "sdop_watchdog"], None),
        ]

    def robot(self, name: str, *, use_sim_time: bool, namespaced_tf: bool) -> list[Process]:
        """What runs on one physical robot."""
        require_plugins([self.scenario.robot(name)])
        parameters: Parameters = {
            "scenario": str(self.path),
            "robot": name,
            "use_sim_time": use_sim_time,
        }
        remappings = {"/tf": "tf", "/tf_static": "tf_static"} if namespaced_tf else {}
        return [
            Process("sdop_agent", parameters, name, remappings),
            Process("sdop_watchdog", parameters, name, respawn=True),
        ]

    def station(
        self, recording: Recording, *, autostart: bool, use_sim_time: bool
    ) -> list[Process]:
        pace = {"use_sim_time": use_sim_time}
        start = {"autostart": autostart, "wait_for_monitor": True}
        manager = self._process("sdop_graph_manager", {**pace, **start})
        return [manager, self._monitor(recording, pace)]

    def _simulated_fleet(
        self, interfaces: Interfaces, pace: Parameters, executables: list[str], size: int | None
    ) -> list[Process]:
        path, rewritten = self.path, agent_scenario(self.path, self.scenario, interfaces)
        if rewritten is not None and rewritten != self.scenario.source:
            path = temporary_file(path.name, rewritten)
        shared = {"scenario": str(path), **pace}
        start = {"autostart": True, "patience": _PATIENCE_IN_SIMULATION, "wait_for_monitor": True}
        return [
            self._process("sdop_graph_manager", {**shared, **start}),
            *(
                self._process(
                    executable,
                    {**shared, "robot": ",".join(group), "simulated": rewritten is None},
                    namespace=group[0] if len(group) == 1 else None,
                )
                for executable in executables
                for group in _groups(self.scenario.names, size)
            ),
        ]

    def _monitor(self, recording: Recording, pace: Parameters) -> Process:
        if recording.out is not None:
            overwrite, option = recording.overwrite, recording.overwrite_option
            claim_folder(recording.out, self.scenario, overwrite=overwrite, option=option)
        parameters: Parameters = {
            "out": str(recording.out.resolve()) if recording.out else "",
            "record_rate": recording.record_rate,
            "exit_on_finish": recording.exit_on_finish,
            "summary": recording.summary,
        }
        return self._process(MONITOR, {**pace, **parameters})

    def _process(self, executable: str, own: Parameters, namespace: str | None = None) -> Process:
        return Process(executable, {"scenario": str(self.path), **own}, namespace)


def parse_speed(text: str) -> float:
    try:
        if (speed := math.inf if text.lower() == "max" else float(text)) > 0.0:
            return speed
    except ValueError:
        pass
    raise InputError(f"the speed must be a number above 0, or max, not {text!r}")


def _groups(names: Sequence[str], size: int | None) -> list[Sequence[str]]:
    """A process for each robot of a small fleet, and one for each core in a large one."""
    if size is None:
        processes = min(max(os.cpu_count() or 1, 2), _MAX_ROBOTS_IN_OWN_PROCESSES)
        size = (
            1 if len(names) <= _MAX_ROBOTS_IN_OWN_PROCESSES else math.ceil(len(names) / processes)
        )
    return [names[first : first + size] for first in range(0, len(names), size)]
