"""A check of a user's own launch file, with changes from both. `colcon test` runs this."""

import unittest
from pathlib import Path

from sdop_ros import load_run
from sdop_ros.testing import convergence_check
from support.ros.launching import CAN_LAUNCH, after_shutdown, needs_launch_testing

if CAN_LAUNCH:
    generate_test_description, TestRun, TestOutcome = convergence_check(
        "paper_nonempty",
        launch_file=Path(__file__).with_name("own.launch.py"),
        changes={"tolerance": 0.1},
    )


@needs_launch_testing
@after_shutdown
class TestRecording(unittest.TestCase):
    def test_it_holds_the_values_that_were_used(self, out):
        run = load_run(out)
        assert (run.scenario.tolerance, run.scenario.seed) == (0.1, 3)
        assert run.positions[0, 0].tolist() == [-1, 1]
