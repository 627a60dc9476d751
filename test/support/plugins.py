"""Protocols and sensors that tests name in scenarios, as a user would."""

from pathlib import Path

import numpy as np

import sdop_ros

EXAMPLE = Path(__file__).parents[2] / "examples" / "my_lab"


def plugin(name, **options):
    return {"type": "plugin", "class": f"support.plugins:{name}", "options": options}


class Paper(sdop_ros.Protocol):
    """The paper's equation, as a reader would first write it."""

    def step(self, now, t, neighbours, arrived):
        x, settings = self.estimate, self.setup.settings
        self.projection = self.setup.sensor.project(x, t)
        pull = settings.stepsize(t) * (self.projection - x)
        self.estimate = x + (sum(m[0] - x for m in arrived.values()) + pull) / settings.rate


class PaperInPlace(sdop_ros.Protocol):
    """The same equation, overwriting every array that it is handed."""

    def step(self, now, t, neighbours, arrived):
        settings = self.setup.settings
        pull = self.setup.sensor.project(self.estimate, t)
        self.projection[:] = pull
        pull -= self.estimate
        pull *= settings.stepsize(t)
        for message in arrived.values():
            message -= self.estimate
            pull += message[0]
        self.estimate += pull / settings.rate
        self.setup.position[:] = 0.0


class Shaped(Paper):
    """Sends its estimate in an array of any shape, and has no `accepts`."""

    def message(self, now, position):
        return np.resize(self.estimate, self.setup.settings.options["shape"])

    def step(self, now, t, neighbours, arrived):
        assert all(list(m.shape) == self.setup.settings.options["shape"] for m in arrived.values())
        estimates = {name: np.resize(m, (1, 2)) for name, m in arrived.items()}
        super().step(now, t, neighbours, estimates)


class Faulty(Paper):
    """In r1 only, from t = 0.5 s or from the start."""

    def __init__(self, setup):
        super().__init__(setup)
        self.fault = setup.settings.options["fault"] if setup.name == "r1" else None
        self.late = False
        if self.fault == "init":
            raise KeyError("gain")

    def message(self, now, position):
        if self.late and self.fault == "message":
            return {"x": self.estimate}
        return super().message(now, position)

    def step(self, now, t, neighbours, arrived):
        super().step(now, t, neighbours, arrived)
        self.late = t >= 0.5
        if self.late and self.fault == "raise":
            np.linalg.inv(np.zeros((2, 2)))
        factors = {"nan": np.nan, "runaway": 1e7, "shape": np.ones((2, 1))}
        self.estimate = self.estimate * (factors.get(self.fault, 1.0) if self.late else 1.0)


class Shifted(sdop_ros.Sensor):
    """Moves its region by the option `By`, in place, and fails from the time `fails_at`."""

    def __init__(self, config):
        self.region, self.options = config.sensing.region, config.sensing.options

    def project(self, point, t):
        if t >= self.options.get("fails_at", np.inf):
            raise TimeoutError("no answer")
        point -= self.options["By"]
        return self.region.project(point) + self.options["By"]


class NearestReturn(sdop_ros.Sensor):
    """Steers by the nearest return in the search area."""

    seen = False

    def __init__(self, config):
        self.area = config.sensing.disc

    def observe(self, sweep, others):
        points = sweep.points()
        inside = points[np.linalg.norm(points - self.area.center, axis=1) <= self.area.radius]
        if len(inside):
            self.points, self.seen = inside, True

    def project(self, point, t):
        if not self.seen:
            return self.area.project(point)
        return self.points[np.linalg.norm(self.points - point, axis=1).argmin()]
