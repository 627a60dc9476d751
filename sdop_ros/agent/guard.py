"""Deciding whether a robot's own sensors can be trusted enough to move."""

import math

from sdop_ros.diagnosis import Diagnosis
from sdop_ros.geometry import Pose, norm, wrap_angle
from sdop_ros.motion import Command
from sdop_ros.scenario import AgentConfig

_SETTLE_AFTER_JUMP = 1.0  # s
_BRAKING_TIME = 0.3  # s
_AT_ZERO = 0.02  # m
# Poses arrive unevenly, so one may show more than its share of the robot's travel.
_TRAVEL_ALLOWANCE = 2.0
# A base without a speed limit is judged by its recent commands, which fade over this long.
_COMMAND_MEMORY = 1.0  # s

NO_POSE = "waiting for the first pose"
STALE_SCAN = "the scan is stale"
ODOMETRY_RESET = (
    "the pose jumped back to `start`, so the base's odometry was reset. Put the robot on its "
    "start, and restart the base and the agent."
)
FRAME_MIXUP = (
    "the first pose is far from `start`, which is likely a frame mix-up: wheel odometry reads "
    "zero wherever a robot is switched on. Check ros.pose_source and `start`."
)


class Guard:
    """Watches one robot's pose and scan. All times are on the robot's own clock."""

    def __init__(self, config: AgentConfig) -> None:
        self._config = config
        self._limits = config.safety
        self.pose: Pose | None = None
        """The latest finite pose."""
        self.far_from_start = False
        self.pose_time = -math.inf
        self._pose_is_finite = True
        self._jump_time = -math.inf
        self._was_reset = False
        self._commanded_speed = 0.0
        self._first_offset = 0.0
        self._misplaced: bool | None = None
        self._scan_time: float | None = None
        self._blindness: str | None = None

    def see_pose(self, time: float, pose: Pose) -> bool:
        """Return whether the pose carries on from the one before."""
        self._pose_is_finite = math.isfinite(norm(pose.position) + pose.yaw)
        if not self._pose_is_finite:
            return False
        if self.pose is None or self._misplaced is not False:
            self._first_offset = norm(pose.position - self._config.start.position)
            self.far_from_start = self._first_offset > self._limits.start_tolerance
            self._misplaced = self._misplaced and self.far_from_start
        jumped = self.pose is not None and self._is_jump(self.pose, pose, time - self.pose_time)
        if jumped:
            self._jump_time = time
            at_zero = norm(pose.position - self._config.start.position) < _AT_ZERO
            self._was_reset = at_zero and self._config.ros.pose_source == "odom_from_start"
        self.pose, self.pose_time = pose, time
        return not jumped

    def see_scan(self, now: float, blindness: str | None) -> None:
        """`blindness` says why the scan is unfit to use, if it is."""
        self._scan_time, self._blindness = now, blindness

    def see_sent(self, now: float, command: Command) -> None:
        """Take the command that was sent for this period, which is zero on a halt."""
        self.see_command(norm(command.linear))

    def see_command(self, speed: float) -> None:
        fading = 1.0 - min(1.0, 1.0 / (self._config.protocol.rate * _COMMAND_MEMORY))
        self._commanded_speed = max(speed, self._commanded_speed * fading)

    def see_fleet_time(self, t: float) -> None:
        """Judge the first pose: a robot that joins late may have driven there."""
        if self._misplaced is None and self.pose is not None:
            base = self._config.base
            reach = self._limits.start_tolerance + (base.max_speed * t if t else 0.0)
            self._misplaced = base.has_body and self._first_offset > reach

    def pose_fault(self, now: float) -> str | None:
        if not self._pose_is_finite:
            return "the pose is not finite"
        if self.pose is None:
            return NO_POSE
        if now - self.pose_time > self._limits.pose_timeout:
            return "the pose is stale"
        if self._was_reset:
            return ODOMETRY_RESET
        if now - self._jump_time < _SETTLE_AFTER_JUMP:
            return "the pose jumped"
        return FRAME_MIXUP if self._misplaced else None

    def scan_fault(self, now: float) -> str | None:
        """A body that has once had a scan for safety goes on relying on it."""
        has_body = self._config.base.has_body
        if self._scan_time is None:
            return "waiting for the first scan" if self._config.needs_scan else None
        relied_on = has_body or self._config.needs_scan
        if relied_on and now - self._scan_time > self._limits.scan_timeout:
            return STALE_SCAN
        # A robot without a body may stand inside an object, and is blind until it leaves.
        return self._blindness if has_body else None

    def diagnose(self) -> Diagnosis:
        return Diagnosis((FRAME_MIXUP,) if self.far_from_start else ())

    def _is_jump(self, before: Pose, after: Pose, elapsed: float) -> bool:
        base, leap = self._config.base, self._limits.max_jump
        # In a longer gap the robot has been standing still.
        elapsed = min(elapsed, self._limits.pose_timeout + _BRAKING_TIME)
        travel = _TRAVEL_ALLOWANCE * max(elapsed, 1.0 / self._config.protocol.rate)
        speed = base.max_speed if base.max_speed < math.inf else self._commanded_speed
        return (
            norm(after.position - before.position) > leap + speed * travel
            or abs(wrap_angle(after.yaw - before.yaw)) > leap + base.max_turn_rate * travel
        )
