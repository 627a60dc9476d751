"""Small scenarios, made-up snapshots, and recordings of them."""

import csv
from pathlib import Path

import numpy as np

from sdop_ros.agent.status import Status
from sdop_ros.analysis.observer import Observer
from sdop_ros.geometry import Pose, vector
from sdop_ros.motion import Place
from sdop_ros.scenario import build_scenario
from sdop_ros.sim import Snapshot
from support.fleets import robots

FORMAT_1_RUN = Path(__file__).parents[1] / "data" / "run_format_1"
ARRAYS = (
    *("t", "positions", "yaws", "estimates", "projections"),
    *("error", "disagreement", "cost", "clearance"),
)


def trio(dimension=2, regions=None, **keys):
    """Three robots whose balls do not meet."""
    starts = [np.resize(start, dimension) for start in ([-6, 3], [6, 2], [4, -6])]
    centers = [np.resize(center, dimension) for center in ([-3, 0], [3, 0], [0, -3])]
    balls = [{"type": "ball", "center": center, "radius": 1} for center in centers]
    fleet = robots(*zip(starts, balls, strict=True))
    return build_scenario({"duration": 2, "robots": fleet, **keys}, regions=regions)


def status(name, position, estimate=None, place=Place.PARKED, *, seen=True, hold=None):
    estimate = vector(position if estimate is None else estimate)
    return Status(name, Pose(vector(position)), estimate, estimate, place, seen, hold)


def snapshot(t, *statuses, links=None):
    return Snapshot(t, statuses, links or {})


def record(folder, scenario, snapshots, **options):
    observer = Observer(scenario, out=folder, **options)
    for each in snapshots:
        observer.add(each)
    return observer.finish(cut_short=False)


def table(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))
