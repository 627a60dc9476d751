"""The three names that a launch_testing file needs."""

import atexit
import math
import os
import unittest
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Literal

from sdop_ros.bringup.isolation import private_domain
from sdop_ros.bringup.plan import FleetPlan
from sdop_ros.errors import InputError
from sdop_ros.scenario import share_directory
from sdop_ros.testing.fleet_run import FleetRun
from sdop_ros.testing.requirements import Requirements

_LAUNCH_FILES = {"built_in": "sim.launch.py", "gazebo": "gazebo.launch.py"}


def convergence_check(
    *scenarios: str | Path,
    simulator: Literal["built_in", "gazebo"] = "built_in",
    launch_file: str | Path | None = None,
    launch_arguments: Mapping[str, object] | None = None,
    changes: Mapping[str, Any] | None = None,
    max_time: float = math.inf,
    max_distance: float = math.inf,
    min_clearance: float = 0.0,
    out: str | Path | None = None,
    patience: float = 180.0,
) -> tuple[Callable[..., Any], type[unittest.TestCase], type[unittest.TestCase]]:
    """Check that each scenario's fleet meets, without contact, and that every node ends cleanly.

        generate_test_description, TestRun, TestOutcome = convergence_check("fleet.yaml")

    `launch_file` is your own, in place of the simulator's. `patience` is how many seconds of
    wall time the fleet's time may stand still. docs/convergence-check.md has the rest.
    """
    import launch_testing
    import pytest

    from sdop_ros.testing.description import describe

    if not scenarios:
        raise InputError("a convergence check needs at least one scenario")
    if simulator not in _LAUNCH_FILES:
        raise InputError(f"simulator must be {' or '.join(_LAUNCH_FILES)}, not {simulator!r}")
    limits = Requirements(max_time=max_time, max_distance=max_distance, min_clearance=min_clearance)
    file = Path(launch_file or share_directory() / "launch" / _LAUNCH_FILES[simulator])
    if not file.is_file():
        raise InputError(f"the launch file {file} does not exist")
    own = {name: str(value) for name, value in (launch_arguments or {}).items()}

    def generate_test_description(scenario: str | Path) -> tuple[Any, dict[str, Any]]:
        fleet, held = FleetPlan(scenario, changes), ExitStack()
        folder = None if out is None else Path(out).expanduser().resolve()
        if folder is not None and len(scenarios) > 1:
            folder /= f"{scenarios.index(scenario) + 1}_{Path(scenario).stem}"
        run = FleetRun(fleet.scenario, limits, out=folder, patience=patience)
        arguments = {
            **({} if launch_file else _simulator_arguments(simulator)),
            "autostart": "true",
            "exit_on_finish": "true",
            **own,
            "scenario": str(fleet.path),
            "out": str(run.out),
        }
        description = describe(file, arguments, run, held.enter_context(private_domain()))
        return description, {"fleet_run": run, "out": run.out, "held": held}

    class TestRun(unittest.TestCase):
        def test_the_run_comes_to_an_end(self, fleet_run: FleetRun) -> None:
            fleet_run.wait()

    class TestOutcome(unittest.TestCase):
        reasons = ""

        def id(self) -> str:
            """`colcon test-result` shows only this of a failure, so it carries the reasons."""
            return self.reasons + super().id()

        def test_the_fleet_met(self, fleet_run: FleetRun, held: ExitStack) -> None:
            held.close()
            if (failure := fleet_run.failure()) is not None:
                self.reasons = failure.partition("\n\n")[0] + "\n"
                self.fail(failure)
            # Not at once, since other tests may still read the recording.
            atexit.register(fleet_run.discard)

    parametrized = launch_testing.parametrize("scenario", scenarios)(generate_test_description)
    after_shutdown = launch_testing.post_shutdown_test()(TestOutcome)
    return pytest.mark.launch_test(parametrized), TestRun, after_shutdown


def _simulator_arguments(simulator: str) -> dict[str, str]:
    if simulator == "built_in":
        return {"speed": "max"}
    # ogre runs on any display, a virtual one too. Only ogre2 can run without one.
    return {"headless": "true", "render_engine": "ogre" if os.environ.get("DISPLAY") else "ogre2"}
