"""Relaxed ADMM for the rendezvous problem, as an sdop_ros protocol.

A robot keeps one vector for each robot that it has heard, and changes that vector only when a
message arrives. Lost messages and links that switch therefore slow the method down, but do not
move the meeting point. Links must be two-way.
"""

import numpy as np

import sdop_ros


class Admm(sdop_ros.Protocol):
    def __init__(self, setup):
        super().__init__(setup)
        options = setup.settings.options
        self.gain = options.get("gain", 1.0)  # ADMM's penalty: agreement against the region
        self.relaxation = options.get("relaxation", 0.5)  # between 0 and 1
        self.row = setup.fleet.index(setup.name)
        self.links = {}

    def message(self, now, position):
        """One row for each robot of the fleet. A receiver reads only its own."""
        x = self.estimate
        return np.array([2 * x - self.links.get(name, x) for name in self.setup.fleet])

    def accepts(self, message):
        return message.shape == (len(self.setup.fleet), len(self.estimate))

    def step(self, now, t, neighbours, arrived):
        for name, message in arrived.items():
            link = self.links.get(name, self.estimate)
            self.links[name] = link + self.relaxation * (message[self.row] - link)
        mean = np.mean(list(self.links.values()) or [self.estimate], axis=0)
        # The minimum of dist(x, region)² + weight |x − mean|² lies on the way to the projection.
        weight = self.gain * len(self.links)
        self.projection = self.setup.sensor.project(mean, t)
        self.estimate = mean + (self.projection - mean) / (1 + weight)
