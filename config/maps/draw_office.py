"""Draws office.pgm and office.yaml: four rooms, 10 m by 7 m."""

from pathlib import Path

import numpy as np

from sdop_ros.geometry import Pose, vector
from sdop_ros.maps.map_file import map_files
from sdop_ros.maps.occupancy_map import FREE, OCCUPIED, UNKNOWN, OccupancyMap

RESOLUTION, BORDER = 0.05, 0.5  # m
# Each is left, bottom, right, top.
OUTSIDE, INSIDE = (-0.1, -0.1, 10.1, 7.1), (0, 0, 10, 7)
WALLS = [(0, 3.9, 10, 4), (4.95, 4, 5.05, 7), (2.9, 0, 3, 3.9)]
DOORS = [(1, 3.9, 1.9, 4), (3.7, 3.9, 4.6, 4), (8.4, 3.9, 9.3, 4), (2.9, 0.6, 3, 1.5)]
FURNITURE = [(1.1, 2.1, 1.7, 2.5), (2.2, 5.4, 2.8, 5.9), (7.2, 5.4, 7.7, 5.9), (8.2, 1, 8.8, 1.5)]
SHELF = (4.9, 3.2, 7.4, 3.9)


def draw() -> OccupancyMap:
    cells = np.full(np.rint((vector([7, 10]) + 2 * BORDER) / RESOLUTION).astype(int), UNKNOWN)
    solid = [*FURNITURE, SHELF]
    hollow = [vector(box) + RESOLUTION * vector([1, 1, -1, -1]) for box in solid]
    layers = [OUTSIDE], [INSIDE], WALLS, DOORS, solid, hollow
    for boxes, value in zip(
        layers, (OCCUPIED, FREE, OCCUPIED, FREE, OCCUPIED, UNKNOWN), strict=True
    ):
        for left, bottom, right, top in np.rint((vector(boxes) + BORDER) / RESOLUTION).astype(int):
            cells[bottom:top, left:right] = value
    return OccupancyMap(cells.astype(np.int8), RESOLUTION, Pose(vector([-BORDER, -BORDER])))


if __name__ == "__main__":
    for name, content in map_files(draw(), "office").items():
        Path(__file__).with_name(name).write_bytes(content)
