"""Small maps made of boxes, and fleets in them."""

import numpy as np

from sdop_ros.geometry import Pose, vector
from sdop_ros.maps import OccupancyMap
from sdop_ros.maps.map_file import map_files


def rooms(width, depth, *boxes):
    """A walled floor from (0, 0), with boxes given by their left, bottom, right and top."""
    cells = np.zeros((round(20 * depth), round(20 * width)), dtype=np.int8)
    for left, bottom, right, top in np.rint(20 * vector(boxes).reshape(-1, 4)).astype(int):
        cells[bottom:top, left:right] = 100
    return OccupancyMap(np.pad(cells, 1, constant_values=100), 0.05, Pose(vector([-0.05, -0.05])))


def saved(building, folder, stem="floor"):
    for name, content in map_files(building, stem).items():
        (folder / name).write_bytes(content)
    return str(folder / f"{stem}.yaml")


def burgers(starts, optimum, **keys):
    """A fleet whose regions are all one point."""
    region = {"type": "point", "center": optimum}
    return {
        "duration": 60,
        "protocol": {"type": "relay", "rate": 10},
        "defaults": {"base": "turtlebot3_burger", "region": region},
        "robots": [{"name": f"r{n}", "start": start} for n, start in enumerate(starts, start=1)],
        **keys,
    }


HARD_CASES = {
    "long shelf": (
        (6, 6, (2.65, 1.25, 3.35, 4.75)),
        [[0.6, 1], [0.6, 4], [5.4, 2], [5.4, 5]],
        [3.0, 3.2],
    ),
    "long shelf, all on one side": (
        (6, 6, (2.65, 1.25, 3.35, 4.75)),
        [[0.6, 1], [0.6, 4], [1.2, 2.5], [1.2, 5]],
        [3.05, 3.0],
    ),
    "thin wall": (
        (6, 5, (2.95, 0.9, 3.05, 5)),
        [[1, 4], [5, 4.2], [1, 2], [5, 2.5], [4.5, 1]],
        [3.0, 3.4],
    ),
    "just behind a wall": (
        (6, 5, (2.95, 0.9, 3.05, 5)),
        [[1, 4], [1, 3], [1.8, 2]],
        [3.8, 3.5],
    ),
    "door jamb": (
        (6, 5, (2.95, 0, 3.05, 2), (2.95, 2.9, 3.05, 5)),
        [[1, 4], [5, 4.2], [1, 1], [5, 1], [4.5, 2.5], [0.8, 2.5]],
        [3.0, 2.2],
    ),
    "closed room": (
        (8, 7, (2.5, 2, 5.5, 2.1), (2.5, 4.9, 5.5, 5), (2.5, 2, 2.6, 5), (5.4, 2, 5.5, 5)),
        [[0.8, 0.8], [7.2, 6], [0.8, 6], [7, 1]],
        [4.5, 3.6],
    ),
    "closed room in a corner": (
        (8, 6, (5, 3, 8, 3.1), (5, 3, 5.1, 6)),
        [[0.8, 0.8], [7, 1], [0.8, 5]],
        [6.0, 4.8],
    ),
    "corridor": (
        (9, 4, (1.5, 0, 7.5, 1.55), (1.5, 2.45, 7.5, 4)),
        [[0.7, 0.7], [8.3, 3.3], [0.7, 3.3], [8.3, 0.7], [0.7, 2], [8.3, 2]],
        [4.5, 2.9],
    ),
    "far door": (
        (7, 10, (3.45, 0.9, 3.55, 10)),
        [[1, 7], [1.5, 8.5], [2, 6.2]],
        [4.4, 7.0],
    ),
}
"""The arguments of `rooms`, the starts and the optimum."""
