"""Deciding when and how finely a robot asks its sensor."""

import math

from sdop_ros.geometry import Array, norm
from sdop_ros.protocols.protocol import ProtocolSetup
from sdop_ros.protocols.relay.oblique_projection import PRECISION, ObliqueProjection
from sdop_ros.protocols.relay.record import Patch
from sdop_ros.protocols.relay.region_probe import RegionProbe

_PRECISION = 1e-8  # m
_ROUNDING = 1e-14
# How often to look for a region that has moved, while the estimate stands still.
_RECHECK = 0.2  # s
_OBLIQUE_RECHECK = 1.0  # s
# If the estimate leaves a flat face this often without settling, the optimal set is too small for
# the tie-break. The robot then reports a slight curvature, which outweighs the tie-break.
_MAX_FACE_EXITS = 12
_HOLDING_CURVATURE = 1e-3


class ProbeSchedule:
    def __init__(self, setup: ProtocolSetup, inset: float) -> None:
        self.patch = Patch.blank(len(setup.position))
        self.projection = setup.position
        self.noise = _PRECISION
        """The least difference, in metres, that is worth a revision."""
        self._setup, self._inset = setup, inset
        self._t = 0.0
        self._oblique = ObliqueProjection(self._sense, len(setup.position))
        self._probed: Array | None = None
        self._rechecked_at = self._changed_at = -math.inf
        self._rechecks = self._face_exits = 0

    def update(self, now: float, t: float, x: Array, rounding: float) -> float:
        """Make `patch` true at x, and return how far off it was."""
        sensor = self._setup.sensor
        precision = PRECISION if sensor.oblique else _PRECISION
        due = now - self._rechecked_at >= (_OBLIQUE_RECHECK if sensor.oblique else _RECHECK)
        if x is self._probed and not due:
            return 0.0
        self.noise = noise = max(sensor.resolution, precision, _ROUNDING * norm(x))
        moved = self._probed is None or norm(x - self._probed) > noise
        if not moved and not due:
            return 0.0
        self._t = t
        probe_region = RegionProbe(
            project=self._oblique.project if sensor.oblique else self._sense,
            noise=noise,
            inset=self._inset,
            least_curvature=_HOLDING_CURVATURE if self._face_exits > _MAX_FACE_EXITS else 0.0,
            rounding=rounding,
        )
        before = patch = self.patch
        if due:
            self._rechecked_at, self._rechecks = now, self._rechecks + 1
            self._oblique.recheck()
            patch = probe_region.rechecked(patch, self._rechecks % len(patch.points))
        self.projection = probe_region.project(x)
        patch = probe_region.revised(patch, x, self.projection)
        if moved:
            self._probed = x
            patch = patch if patch.distance else probe_region.with_nearby_boundary(patch, x)
        if patch is before:
            return 0.0
        settled = now - self._changed_at > self._setup.settings.timeout
        self._face_exits = (
            0 if settled else self._face_exits + (patch.flat_directions < before.flat_directions)
        )
        self.patch, self._changed_at = patch, now
        return before.residual(x, self.projection)

    def resume(self, patch: Patch) -> None:
        """Take back the patch from before a restart. Whatever is no longer true gets revised."""
        self.patch, self._probed = patch, None

    def _sense(self, point: Array) -> Array:
        return self._setup.project(point, self._t)
