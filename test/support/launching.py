"""What the launch_testing checks share. It imports without launch, so that they can skip."""

import tempfile
from importlib.util import find_spec
from pathlib import Path

import pytest

from sdop_ros.bringup.isolation import private_domain

# Generous, for a loaded machine: a check ends as soon as its fleet has met.
PATIENCE = 1200


def _is_installed():
    if find_spec("launch_testing") is None:
        return False
    from ament_index_python.packages import get_packages_with_prefixes

    return "sdop_ros" in get_packages_with_prefixes()


CAN_LAUNCH = _is_installed()
needs_launch_testing = pytest.mark.skipif(
    not CAN_LAUNCH, reason="needs launch_testing, and sdop_ros built and sourced with colcon"
)


def describe_run(launch_file, **arguments):
    """A launch file in a private domain, recording to the folder that tests are given as `out`."""
    from launch import LaunchDescription
    from launch.actions import IncludeLaunchDescription, SetEnvironmentVariable
    from launch.launch_description_sources import PythonLaunchDescriptionSource
    from launch_testing.actions import ReadyToTest

    from sdop_ros.scenario import share_directory

    folder, reservation = tempfile.TemporaryDirectory(), private_domain()
    source = PythonLaunchDescriptionSource(str(share_directory() / "launch" / launch_file))
    description = LaunchDescription(
        [
            SetEnvironmentVariable("ROS_DOMAIN_ID", str(reservation.__enter__())),
            IncludeLaunchDescription(
                source, launch_arguments={"out": folder.name, **arguments}.items()
            ),
            ReadyToTest(),
        ]
    )
    # Both are released when launch_testing lets go of the context.
    return description, {"out": Path(folder.name), "held": (folder, reservation)}


def wait_for_outcome(proc_output):
    """The monitor logs its verdict, converged or not, once the result is on disk."""
    proc_output.assertWaitFor("onverged", timeout=PATIENCE, stream="stderr")
