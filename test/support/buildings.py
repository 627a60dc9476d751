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
