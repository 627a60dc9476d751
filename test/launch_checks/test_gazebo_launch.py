"""Three TurtleBots meet in a headless Gazebo under `gazebo.launch.py`. `colcon test` runs this."""

import json
import math
import subprocess
import unittest
from pathlib import Path

import numpy as np

from support.gazebo import CAN_RUN_GAZEBO, needs_gazebo
from support.launching import describe_run, wait_for_outcome

if CAN_RUN_GAZEBO:
    import launch_testing
    import launch_testing.asserts
    import pytest

    @pytest.mark.launch_test
    def generate_test_description():
        # ogre runs on any display, a virtual one too.
        return describe_run(
            "gazebo.launch.py", scenario="turtlebots_relay", headless="true", render_engine="ogre"
        )

    @launch_testing.post_shutdown_test()
    class TestAfterShutdown(unittest.TestCase):
        def test_every_process_ended_cleanly(self, proc_info):
            launch_testing.asserts.assertExitCodes(proc_info)

        def test_gazebo_is_not_left_running(self, proc_info):
            [bridge] = [event for event in proc_info if "parameter_bridge" in event.process_name]
            [setting] = [word for word in bridge.cmd if word.startswith("config_file:=")]
            folder = Path(json.loads(setting.partition(":=")[2])).parent
            processes = subprocess.run(
                ["ps", "-eww", "-o", "args"], capture_output=True, check=True
            )
            assert folder.name.encode() not in processes.stdout


@needs_gazebo
class TestRendezvous(unittest.TestCase):
    def test_the_robots_park_around_the_optimum_without_contact(self, proc_output, out):
        wait_for_outcome(proc_output)
        result = json.loads((out / "result.json").read_text())
        positions = [robot["position"] for robot in result["robots"].values()]
        assert result["converged"]
        assert result["scored_on"] == "true_poses"
        assert len(positions) == 3
        assert math.dist(np.mean(positions, axis=0), result["optimum"]) <= 0.05
        assert result["min_clearance"] > 0
        assert not result["never_saw"]
