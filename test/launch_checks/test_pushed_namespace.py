"""A fleet of real robots' nodes meets under a pushed namespace. `colcon test` runs this."""

import unittest
from pathlib import Path

from sdop_ros import load_run
from sdop_ros.testing import convergence_check
from support.ros.launching import CAN_LAUNCH, after_shutdown, needs_launch_testing

if CAN_LAUNCH:
    generate_test_description, TestRun, TestOutcome = convergence_check(
        "turtlebots_relay",
        launch_file=Path(__file__).with_name("pushed_namespace.launch.py"),
        launch_arguments={"sigterm_timeout": 60},
    )


@needs_launch_testing
@after_shutdown
class TestRecording(unittest.TestCase):
    def test_the_true_poses_reached_the_monitor(self, out):
        assert load_run(out).result.scored_on == "true_poses"
