"""A building's map: Nav2's file format, and the walls that the map shows."""

from sdop_ros.maps.map_file import read_map
from sdop_ros.maps.occupancy_map import OccupancyMap

__all__ = ["OccupancyMap", "read_map"]
