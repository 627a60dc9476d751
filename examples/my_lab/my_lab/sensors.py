"""A sensor of limited resolution, as an sdop_ros sensor."""

import numpy as np

import sdop_ros


class Coarse(sdop_ros.Sensor):
    """Finds the nearest point of its region only to a grid of `step` metres."""

    oblique = True

    def __init__(self, config):
        self.region = config.sensing.region
        self.resolution = config.sensing.options.get("step", 0.02)

    def project(self, point, t):
        nearest = self.region.project(point)
        if np.allclose(nearest, point):  # inside the region
            return point
        return np.round(nearest / self.resolution) * self.resolution
