"""What a run of the paper's examples must show, whether `sdop run` or launch started it."""

import csv
import json
import math

# Section 8's discs, apart from the scenario files.
NONEMPTY_DISCS = [((-1, 0), 2), ((1, 0), 1), ((0, -2), 2)]


def assert_paper_example_converged(example, out):
    result = json.loads((out / "result.json").read_text())
    positions = [robot["position"] for robot in result["robots"].values()]
    assert result["converged"]
    assert len(positions) == 3
    assert max(math.dist(position, result["optimum"]) for position in positions) <= 0.05
    if example == "paper_empty":
        assert math.dist(result["optimum"], (0, -1)) < 1e-6
        assert 900 < result["time_to_converge"] < 1050
    else:
        assert all(math.dist(result["optimum"], c) <= r + 1e-6 for c, r in NONEMPTY_DISCS)
        assert math.dist(result["optimum"], (0.000261, -0.022824)) < 0.05
    with (out / "trajectory.csv").open() as file:
        rows = list(csv.reader(file))
    assert rows[0][:4] == ["t", "robot", "x", "y"]
    assert len(rows) - 1 >= 5 * 3 * result["time"]
