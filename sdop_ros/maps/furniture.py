"""The shape of what a map shows in a search area."""

import numpy as np
from scipy.ndimage import label

from sdop_ros.geometry import Ball, Polytope
from sdop_ros.maps.occupancy_map import OCCUPIED, OccupancyMap

_CORNERS = np.array([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]])


def hull_within(building: OccupancyMap, area: Ball) -> Polytope | None:
    """The hull of the occupied cells in `area`, or None if it has none.

    What runs on beyond the area, as a wall does, counts only if nothing stands wholly within it.
    """
    center, radius = building.to_grid(area.center), area.radius / building.resolution
    low, high = (np.maximum(center + side * (radius + 3.0), 0.0).astype(int) for side in (-1, 1))
    window = building.cells[low[1] : high[1], low[0] : high[0]] == OCCUPIED
    if not window.any():
        return None
    pieces = label(window, structure=np.ones((3, 3)))[0][window]
    cells = np.argwhere(window)[:, ::-1] + low
    inside = np.hypot(*(cells + 0.5 - center).T) <= radius
    whole = ~np.isin(pieces, pieces[~inside])
    chosen = cells[whole if whole.any() else inside]
    if not len(chosen):
        return None
    return Polytope(building.from_grid((chosen[:, None] + _CORNERS).reshape(-1, 2)))
