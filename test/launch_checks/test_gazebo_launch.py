"""Three TurtleBots meet in a headless Gazebo under `gazebo.launch.py`. `colcon test` runs this."""

import json
import subprocess
import unittest
from pathlib import Path

from sdop_ros import load_run
from sdop_ros.testing import convergence_check
from support.ros.gazebo import CAN_RUN_GAZEBO, needs_gazebo
from support.ros.launching import after_shutdown

if CAN_RUN_GAZEBO:
    generate_test_description, TestRun, TestOutcome = convergence_check(
        "turtlebots_relay", simulator="gazebo", max_distance=0.05
    )


@needs_gazebo
@after_shutdown
class TestGazebo(unittest.TestCase):
    def test_every_robot_saw_its_object_and_was_scored_on_its_true_pose(self, out):
        result = load_run(out).result
        assert (len(result.robots), result.never_saw, result.scored_on) == (3, (), "true_poses")
        assert result.min_clearance > 0

    def test_gazebo_is_not_left_running(self, proc_info):
        [bridge] = [event for event in proc_info if "parameter_bridge" in event.process_name]
        [setting] = [word for word in bridge.cmd if word.startswith("config_file:=")]
        folder = Path(json.loads(setting.partition(":=")[2])).parent
        processes = subprocess.run(["ps", "-eww", "-o", "args"], capture_output=True, check=True)
        assert folder.name.encode() not in processes.stdout
