"""Small fleets, and running them offline."""

import numpy as np

from sdop_ros.analysis.score import Scorer
from sdop_ros.sim import run_fleet


def ball(x, y, radius):
    return {"type": "ball", "center": [x, y], "radius": radius}


def robots(*starts_and_regions):
    """Entries for r1, r2, ... from (start, region) pairs."""
    return [
        {"name": f"r{number}", "start": start, "region": region}
        for number, (start, region) in enumerate(starts_and_regions, start=1)
    ]


def outcome(scenario):
    scorer = Scorer(scenario)
    for snapshot in run_fleet(scenario):
        scorer.score(snapshot)
    return scorer.result()


def positions(snapshot):
    return np.array([robot.pose.position for robot in snapshot.robots])


def final_positions(scenario):
    *_, last = run_fleet(scenario)
    return positions(last)
