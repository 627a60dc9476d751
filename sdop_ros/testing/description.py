"""The launch description of a check: a launch file, kept to a domain of its own and watched."""

import os
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from launch import LaunchDescription
from launch.actions import (
    IncludeLaunchDescription,
    RegisterEventHandler,
    SetEnvironmentVariable,
    UnsetEnvironmentVariable,
)
from launch.event_handlers import OnProcessExit, OnShutdown
from launch.launch_description_sources import AnyLaunchDescriptionSource
from launch_testing.actions import ReadyToTest

from sdop_ros.bringup import isolation
from sdop_ros.testing.fleet_run import FleetRun

_TIME_TO_STOP_WAITING = 0.5  # s


def describe(
    launch_file: Path, arguments: Mapping[str, str], run: FleetRun, domain: int
) -> LaunchDescription:
    def on_shutdown(event: Any, _: Any) -> None:
        # launch_testing skips the verdict if the launch ends while a test is still running.
        if run.see_shutdown(event.reason):
            time.sleep(_TIME_TO_STOP_WAITING)

    def on_exit(event: Any, _: Any) -> None:
        run.see_exit(event.process_name, event.returncode)

    settings = {**isolation.local_settings(os.environ), "ROS_DOMAIN_ID": str(domain)}
    source = AnyLaunchDescriptionSource(str(launch_file))
    return LaunchDescription(
        [
            *(
                UnsetEnvironmentVariable(name)
                for name in isolation.ROUTES_OUT
                if name in os.environ
            ),
            *(SetEnvironmentVariable(name, value) for name, value in settings.items()),
            RegisterEventHandler(OnShutdown(on_shutdown=on_shutdown)),
            RegisterEventHandler(OnProcessExit(on_exit=on_exit)),
            # Before the launch file, so that an error in that file still reaches the verdict.
            ReadyToTest(),
            IncludeLaunchDescription(source, launch_arguments=list(arguments.items())),
        ]
    )
