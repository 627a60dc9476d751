"""A pose without jumps, like that of REP 105's `odom` frame, made from any pose source.

A localiser's jump is no motion of the robot. It is taken out of the pose here, and goes to the
filter as a fix.
"""

import cmath
import math
from collections import deque

from sdop_ros.alignment.accuracy import PoseAccuracy
from sdop_ros.alignment.odometry.dead_reckoning import DeadReckoning
from sdop_ros.alignment.odometry.pose_statistics import Cadence, Jitter, TurnPredictor, Wander
from sdop_ros.alignment.transform import IDENTITY, Transform, to_array, to_complex
from sdop_ros.geometry import Pose, wrap_angle
from sdop_ros.motion import Base, Command

# Random wheel slip, as standard deviations after one metre or one radian.
_SLIP, _YAW_SLIP = 0.008, 0.008
_LEAST_JUMP = 0.0015  # m
# A pose's origin may be this far from the axle, and so move sideways in a turn.
_OFF_AXLE = 0.03  # m
_TYPICAL_YAW_JUMP = 0.03  # rad
_RELOCATION, _STOOD = 0.12, 0.5  # m or rad, s
_JUMPS_KEPT = 12
# An uneven stream may deliver this much motion with one pose.
_LONGEST_BURST = 0.2  # s
# A localiser that is a metre off in position is about this far off in heading.
_YAW_PER_WANDER = 0.7  # rad
# A pose that strays further in each step is a worse guide to the motion than the commands are.
_MOST_WANDER = 0.004  # m
_COMMAND_ERROR = 0.1  # m, after one metre
# A prime that fits two bytes. Frames that begin at different moments seldom share an epoch.
_EPOCHS = 32749


class LocalFrame:
    """It starts as the fleet's frame, and then drifts as the robot's wheels do."""

    def __init__(self, base: Base, time: float, pose: Pose) -> None:
        self.pose = pose
        self.position, self.yaw = to_complex(pose.position), pose.yaw
        """The same pose, with a yaw that does not wrap."""
        self.time = self._moved_at = time
        self.epoch = float(round(1000.0 * time) % _EPOCHS)
        self.relocated = False
        """Whether the pose leapt while the robot stood, as when an operator sets it anew."""
        self.velocity = 0.0j
        """Forward and to the left."""
        self.travel = 0.0
        """The distance driven forward, less that driven backward."""
        self.variance = self.yaw_variance = 0.0
        """What slip and jumps have added to the pose's variance since the start."""
        self.to_source = IDENTITY
        """From this frame to the one that the pose source gives now."""
        self.jumps = 0
        self.jump_sizes: deque[PoseAccuracy] = deque(maxlen=_JUMPS_KEPT)
        self.turning = TurnPredictor()
        self._base = base
        self._source = self.position, pose.yaw
        self._source_velocities = 0.0j, 0.0j
        self._sideways, self._turn_changes = Jitter(), Jitter()
        self._wander, self._cadence = Wander(), Cadence()
        self._commanded_velocity = 0.0j
        self._commanded_at = -math.inf
        self._reckoning = DeadReckoning()

    @property
    def noise(self) -> PoseAccuracy:
        """The white noise in each pose."""
        return PoseAccuracy(
            self._sideways.deviation / math.sqrt(6.0), self._turn_changes.deviation / math.sqrt(6.0)
        )

    @property
    def wander(self) -> float:
        """How far the pose may stray unnoticed in one step, as a standard deviation."""
        return min(math.sqrt(self._wander.variance), _MOST_WANDER)

    def see_command(self, command: Command) -> None:
        self.turning.see_command(command.angular)
        self._commanded_velocity = to_complex(command.linear)
        self._reckoning.see_command(self._commanded_velocity.real)
        if command.angular or command.linear.any():
            self._commanded_at = self.time

    def update(self, time: float, pose: Pose, *, may_jump: bool) -> None:
        (before, yaw_before), elapsed = self._source, time - self.time
        position, turn = to_complex(pose.position), wrap_angle(pose.yaw - yaw_before)
        step = (position - before) * cmath.rect(1.0, -yaw_before - turn / 2.0)
        driven = self._commanded_at == self.time
        self._source, self.time = (position, pose.yaw), time
        self._cadence.add(elapsed, repeated=driven and not step and not turn)
        jumped = may_jump and self._is_jump(step, turn, elapsed)
        if elapsed > 0.0:
            self._sideways.add((step - self.velocity * elapsed).imag)
            self._source_velocities = self._source_velocities[1], step / elapsed
        if jumped:
            leapt = max(abs(step), abs(turn)) > _RELOCATION
            self.relocated = leapt and time - self._moved_at > _STOOD
            step, turn = self._without_jump(step, turn, elapsed)
        elif elapsed > 0.0:
            self.velocity = step / elapsed if self._cadence.is_even else self._commanded_velocity
            if max(abs(step), abs(turn)) > _LEAST_JUMP:
                self._moved_at = time
            self._turn_changes.add(turn - self.turning.rate * elapsed)
            self.turning.learn(turn / elapsed)
        reckoned = False
        if may_jump and self._base.type == "diff_drive" and time - self._commanded_at < _STOOD:
            self._wander.add(0.0 if jumped else step.imag, self.noise.position)
            self.variance += self.wander**2
            self.yaw_variance += _YAW_PER_WANDER**2 * self._wander.variance
            speed = self._reckoning.speed(step, elapsed, self.turning.lag)
            if reckoned := self._wander.variance > _MOST_WANDER**2:
                step = self._reckoned(step, speed, elapsed)
        self._advance(step, turn)
        if jumped:
            self._moved_at = time
        if jumped or reckoned:
            rotation = cmath.rect(1.0, pose.yaw - self.yaw)
            self.to_source = Transform(rotation, position - rotation * self.position)
        self.pose = (
            Pose(to_array(self.position), wrap_angle(self.yaw))
            if self.to_source != IDENTITY
            else pose
        )

    def _reckoned(self, step: complex, speed: float, elapsed: float) -> complex:
        """The commanded step. The source's own counts toward a fix, as a jump does."""
        self.velocity = complex(speed)
        self.variance += _COMMAND_ERROR**2 * abs(speed) * elapsed
        if (size := self._reckoning.fix(step - speed * elapsed, elapsed)) is not None:
            self.jumps += 1
            self.jump_sizes.append(PoseAccuracy(size, _YAW_PER_WANDER * size))
        return complex(speed * elapsed)

    def _advance(self, step: complex, turn: float) -> None:
        self.position += step * cmath.rect(1.0, self.yaw + turn / 2.0)
        self.yaw += turn
        self.travel += step.real
        self.variance += _SLIP**2 * abs(step)
        self.yaw_variance += _YAW_SLIP**2 * (abs(step) + abs(turn))

    def _is_jump(self, step: complex, turn: float, elapsed: float) -> bool:
        """Whether the base could not have made this step, at its own velocity or the source's.

        The source's counts only once it has held for two steps, since two jumps may be alike.
        """
        if not self._sideways.is_known:
            return False
        base = self._base
        slack = _LEAST_JUMP + self._sideways.bound
        # A step may be anything from none to twice the usual, as when a base is stopped dead.
        change = min(base.max_accel * elapsed, 2.0 * base.max_speed) + abs(self.velocity)
        even = self._cadence.is_even
        along = across = slack + (
            change * elapsed if even else base.max_speed * (elapsed + _LONGEST_BURST)
        )
        if base.type == "diff_drive":
            across = slack + (_OFF_AXLE + abs(step.real) / 2.0) * abs(turn)
        if even and self.jumps > 1 and self.turning.is_surprised(turn, elapsed):
            return True
        surprises = (step - v * elapsed for v in (self.velocity, *self._source_velocities))
        own, *source = (abs(s.real) > along or abs(s.imag) > across for s in surprises)
        return own and any(source)

    def _without_jump(self, step: complex, turn: float, elapsed: float) -> tuple[complex, float]:
        """The likeliest real motion in a step that holds a jump."""
        rate, variance = self.turning.predict()
        gain = variance * elapsed**2 / (variance * elapsed**2 + _TYPICAL_YAW_JUMP**2)
        if not self._cadence.is_even:
            gain = 1.0
        real_step, real_turn = self.velocity * elapsed, rate * elapsed * (1.0 - gain) + gain * turn
        if elapsed > 0.0:
            self.turning.rate = real_turn / elapsed
        self.yaw_variance += gain * _TYPICAL_YAW_JUMP**2
        self.variance += (_LEAST_JUMP + abs(real_step) / 4.0) ** 2
        self.jumps += 1
        self.jump_sizes.append(PoseAccuracy(abs(step - real_step), abs(turn - real_turn)))
        return real_step, real_turn
