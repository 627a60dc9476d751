"""Both of the paper's examples converge under `sim.launch.py`. `colcon test` runs this."""

import unittest

from support.convergence import assert_paper_example_converged
from support.launching import CAN_LAUNCH, describe_run, needs_launch_testing, wait_for_outcome

if CAN_LAUNCH:
    import launch_testing
    import launch_testing.asserts
    import pytest

    @pytest.mark.launch_test
    @launch_testing.parametrize("example", ["paper_nonempty", "paper_empty"])
    def generate_test_description(example):
        return describe_run("sim.launch.py", scenario=example, speed="max")

    @launch_testing.post_shutdown_test()
    class TestAfterShutdown(unittest.TestCase):
        def test_every_node_ended_cleanly(self, proc_info):
            launch_testing.asserts.assertExitCodes(proc_info)


@needs_launch_testing
class TestConvergence(unittest.TestCase):
    def test_the_robots_meet_at_the_optimum(self, proc_output, example, out):
        wait_for_outcome(proc_output)
        assert_paper_example_converged(example, out)
