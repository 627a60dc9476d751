"""Both of the paper's examples converge under `sim.launch.py`. `colcon test` runs this."""

import unittest

from sdop_ros.testing import convergence_check
from support.convergence import assert_paper_example_converged
from support.ros.launching import CAN_LAUNCH, after_shutdown, needs_launch_testing

if CAN_LAUNCH:
    generate_test_description, TestRun, TestOutcome = convergence_check(
        "paper_nonempty", "paper_empty", max_time=1050, max_distance=0.05
    )


@needs_launch_testing
@after_shutdown
class TestRecording(unittest.TestCase):
    def test_the_robots_meet_where_the_paper_says(self, scenario, out):
        assert_paper_example_converged(scenario, out)
