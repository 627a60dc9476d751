"""Deciding whether a robot's own sensors can be trusted enough to move."""

import math

from sdop_ros.agent.motion_monitor import MotionMonitor
from sdop_ros.diagnosis import Diagnosis
from sdop_ros.geometry import Pose, norm, wrap_angle
from sdop_ros.laser import Mount, Scan
from sdop_ros.motion import Command
from sdop_ros.scenario import AgentConfig

_SETTLE_AFTER_JUMP = 1.0  # s
_BRAKING_TIME = 0.3  # s
AT_ZERO = 0.02
"""Metres within which odometry reads as it does when its base is switched on."""
_START_YAW_TOLERANCE = 0.8  # rad
# An agent that takes its first step by then was there when the fleet started.
_ON_TIME = 0.5  # s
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
HEADING_MIXUP = (
    "the first heading is far from `yaw`. Check which way the robot faces, and which way its pose "
    "source takes for forward."
)


def heading_problem(config: AgentConfig, yaw: float, turned: float = 0.0) -> str | None:
    """Judge the heading of a robot that may have `turned` by so much since its start."""
    tolerance = config.safety.start_yaw_tolerance or _START_YAW_TOLERANCE
    return HEADING_MIXUP if abs(wrap_angle(yaw - config.start.yaw)) > tolerance + turned else None


def heading_is_stated(config: AgentConfig) -> bool:
    """A `yaw` of 0 may only be the default, in a scenario whose pose source knows better."""
    return config.start.yaw != 0.0 or config.safety.start_yaw_tolerance is not None


class Guard:
    """Watches one robot's pose and scan. All times are on the robot's own clock."""

    def __init__(self, config: AgentConfig) -> None:
        self._config = config
        self._limits = config.safety
        self.pose: Pose | None = None
        """The latest finite pose."""
        self._motion = MotionMonitor(config)
        # A point robot stands for the paper's equation, and its plant need not follow it.
        self._checks_motion = not config.base.is_point
        self.pose_time = -math.inf
        self._pose_is_finite = True
        self._jump_time = -math.inf
        self._was_reset = False
        self._commanded_speed = 0.0
        self._first_pose = config.start
        self._start_time: float | None = None
        self._start_fault: str | None = None
        self._scan_time: float | None = None
        self._blindness: str | None = None

    @property
    def far_from_start(self) -> bool:
        offset = self._first_pose.position - self._config.start.position
        return norm(offset) > self._limits.start_tolerance

    def see_pose(self, time: float, pose: Pose) -> bool:
        """Return whether the pose carries on from the one before."""
        self._pose_is_finite = math.isfinite(norm(pose.position) + pose.yaw)
        if not self._pose_is_finite:
            return False
        if self._start_time is None or self._start_fault:
            self._first_pose = pose
            self._start_fault = self._start_fault and self._judge_start(0.0)
        jumped = self.pose is not None and self._is_jump(self.pose, pose, time - self.pose_time)
        if jumped:
            self._jump_time = time
            at_zero = norm(pose.position - self._config.start.position) < AT_ZERO
            self._was_reset = at_zero and self._config.ros.pose_source == "odom_from_start"
        self.pose, self.pose_time = pose, time
        return self._motion.see_pose(time, pose, not jumped) if self._checks_motion else not jumped

    def see_scan(self, now: float, blindness: str | None) -> None:
        """`blindness` says why the scan is unfit to use, if it is."""
        self._scan_time, self._blindness = now, blindness

    def compare_scan(self, scan: Scan, mount: Mount) -> None:
        """Check the robot's movement against a scan that is fit to use."""
        if self._checks_motion and self.pose is not None:
            self._motion.see_scan(scan, mount, self.pose_time, self.pose)

    def see_sent(self, now: float, command: Command) -> None:
        """Take the command that was sent for this period, which is zero on a halt."""
        fading = 1.0 - min(1.0, 1.0 / (self._config.protocol.rate * _COMMAND_MEMORY))
        self._commanded_speed = max(norm(command.linear), self._commanded_speed * fading)
        if self._checks_motion:
            self._motion.see_sent(now, command)

    def see_fleet_time(self, t: float) -> None:
        self._motion.see_fleet_time(t)
        if self._start_time is None and self.pose is not None:
            self._start_time, self._start_fault = t, self._judge_start(t)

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
        return self._start_fault or self._motion.fault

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
        first, config = self._first_pose, self._config
        askew = heading_problem(config, first.yaw) if self._checks_motion else None
        warnings = (FRAME_MIXUP if self.far_from_start else None, askew, *self._motion.warnings)
        return Diagnosis(tuple(filter(None, warnings)))

    def _judge_start(self, t: float) -> str | None:
        """Judge the first pose of a robot that joins at `t`, and so may have driven there."""
        first, config, base = self._first_pose, self._config, self._config.base
        if not base.has_body:
            return None
        late = t > _ON_TIME
        reach = self._limits.start_tolerance + (base.max_speed * t if t else 0.0)
        if norm(first.position - config.start.position) > reach:
            return FRAME_MIXUP
        turned = base.max_turn_rate * t if late else 0.0
        return heading_problem(config, first.yaw, turned) if heading_is_stated(config) else None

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
