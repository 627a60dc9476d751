from pathlib import Path

from sdop_ros.testing import convergence_check

generate_test_description, TestRun, TestOutcome = convergence_check(
    Path(__file__).parents[1] / "config" / "fleet.yaml",
    max_time=30,
    max_distance=0.05,
    min_clearance=0.02,
)
