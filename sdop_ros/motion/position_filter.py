"""Taking the noise out of a robot's position, without making it late."""

import math

from sdop_ros.geometry import Array, Pose, norm

_NOISE_MEMORY = 100  # poses
_SLIP = 0.35  # of each step that was commanded
_LEAST_GAIN = 0.02
_SURPRISE = 5.0  # standard deviations


class PositionFilter:
    """A Kalman filter that learns how noisy the pose is. A clean pose passes through unchanged.

    White noise of variance σ² gives successive unexplained steps a covariance of −σ² on each
    axis. Lag and wheel slip give a positive one, so they are not taken for noise.
    """

    def __init__(self) -> None:
        self.noise = 0.0
        """The standard deviation of a measured coordinate."""
        self._last: tuple[float, Pose, Array, Array] | None = None
        self._covariance = 0.0
        self._count = 0
        self._variance = 0.0

    def position(self, now: float, pose: Pose, velocity: Array) -> Array:
        """Where the robot is, given the `velocity` commanded since the last pose."""
        measured = pose.position
        if self._last is None:
            self._last = now, pose, measured, 0.0 * measured
            return measured
        then, last_pose, smooth, last_unexplained = self._last
        if pose is last_pose:
            return smooth
        step = velocity * (now - then)
        unexplained = measured - last_pose.position - step
        self._learn(float(unexplained @ last_unexplained) / len(measured))
        innovation = measured - smooth - step
        if norm(innovation) >= _SURPRISE * self.noise:
            smooth, self._variance = measured, self.noise**2
        else:
            prior = self._variance + (_SLIP * norm(step)) ** 2
            gain = max(prior / (prior + self.noise**2), _LEAST_GAIN)
            smooth, self._variance = measured - (1.0 - gain) * innovation, gain * self.noise**2
        self._last = now, pose, smooth, unexplained
        return smooth

    def _learn(self, product: float) -> None:
        self._count = min(self._count + 1, _NOISE_MEMORY)
        self._covariance += (product - self._covariance) / self._count
        self.noise = math.sqrt(max(0.0, -self._covariance))
