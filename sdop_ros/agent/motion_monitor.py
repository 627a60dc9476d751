"""Stopping a robot whose commands, pose and scans disagree about how it moves."""

import math

from sdop_ros.agent.command_log import CommandLog
from sdop_ros.agent.heading_check import HeadingCheck
from sdop_ros.agent.pose_check import Mismatch, PoseCheck
from sdop_ros.agent.scan_check import ScanCheck
from sdop_ros.geometry import Pose, norm, wrap_angle
from sdop_ros.laser import Mount, Scan
from sdop_ros.laser.sectors import SectorScan
from sdop_ros.motion import Command
from sdop_ros.scenario import AgentConfig

_TRY_AGAIN = " Call /sdop/stop and then /sdop/start to try again."
DEAD_BAND = (
    "small commands do not move the robot. If its base ignores low speeds, set base.min_speed "
    "and base.min_turn_rate."
)
POSE_STILL = (
    "the pose does not change although the robot is driven: the pose source has frozen, or the "
    f"base does not move.{_TRY_AGAIN}"
)
POSE_STILL_AT_SMALL_COMMANDS = (
    "the pose does not change although the robot is driven slowly: the pose source has frozen, "
    f"or the base needs base.min_speed and base.min_turn_rate.{_TRY_AGAIN}"
)
POSE_ELSEWHERE = (
    "the pose moves against the command: its heading may be flipped, or something else is "
    f"driving the robot.{_TRY_AGAIN}"
)
WHEELS_SLIP = (
    "the wheels slip: the pose moves, but the scans show that the robot stays where it is."
    f"{_TRY_AGAIN}"
)
SKIDDED = (
    "the odometry cannot be trusted: the scans show a very different turn, so the wheels skid. "
    "Lower base.max_turn_rate, and put the robot back on its start."
)
MIRRORED = "the scans turn against the pose: check base.scanner_upside_down"

_REASONS = {
    Mismatch.STILL: POSE_STILL,
    Mismatch.STILL_AT_SMALL_COMMANDS: POSE_STILL_AT_SMALL_COMMANDS,
    Mismatch.ELSEWHERE: POSE_ELSEWHERE,
}
_BRAKING_TIME = 1.0  # s
_RETRY_AFTER = 3.0  # s
_PAUSE = 0.5  # s
# A standing robot's pose that changes by this much has been recovered, or the robot moved.
_MOVED, _TURNED = 0.1, 0.3  # m, rad


class MotionMonitor:
    """A standing robot cannot tell that the cause has gone, so a stop needs a reason to end."""

    def __init__(self, config: AgentConfig) -> None:
        self.fault: str | None = None
        self._commands = CommandLog(config.base, config.dimension)
        self._poses = PoseCheck(self._commands, config.safety.pose_timeout)
        others = sum(radius for name, radius in config.radii.items() if name != config.name)
        self._scans = ScanCheck(self._commands, 2.0 * others)
        self._heading = HeadingCheck()
        self._may_be_overruled = config.ros.share_cmd_vel
        self._stopped_at, self._stopped_pose = -math.inf, config.start
        self._now = -math.inf
        self._time_not_running = 0.0

    @property
    def warnings(self) -> tuple[str, ...]:
        dead_band = self._poses.small_commands_do_nothing
        return (DEAD_BAND,) * dead_band + (MIRRORED,) * self._scans.mirrored

    def see_sent(self, now: float, command: Command) -> None:
        self._now = now
        self._commands.add(now, command)

    def see_fleet_time(self, t: float) -> None:
        """The fleet's time stands still in a pause, which is the operator's word to try again."""
        if self.fault is None:
            self._time_not_running = self._now - t
        elif self._now - t > self._time_not_running + _PAUSE:
            self._resume()

    def see_pose(self, time: float, pose: Pose, carries_on: bool) -> bool:
        """Return whether the pose carries on. One that has just recovered does not."""
        if not carries_on or (self.fault and self._has_recovered(time, pose)):
            self._resume()
            return False
        if self.fault is None and (mismatch := self._poses.check(time, pose)):
            self._stop(_REASONS[mismatch], time, pose)
        elif self.fault and time - self._stopped_at > _RETRY_AFTER and self._may_retry():
            self._resume()
        return True

    def see_scan(self, scan: Scan, mount: Mount, pose_time: float, pose: Pose) -> None:
        sectors = SectorScan(scan, mount)
        if self._scans.slips(sectors, pose) and self.fault is None:
            self._stop(WHEELS_SLIP, pose_time, pose)
        if self.fault is None and self._heading.skids(sectors, pose):
            self._stop(SKIDDED, pose_time, pose)

    def _stop(self, reason: str, time: float, pose: Pose) -> None:
        self.fault, self._stopped_at, self._stopped_pose = reason, time, pose

    def _resume(self) -> None:
        self.fault = None
        self._poses.reset()
        self._heading = HeadingCheck()
        self._scans.stood_still = False

    def _has_recovered(self, time: float, pose: Pose) -> bool:
        braking = time - self._stopped_at < _BRAKING_TIME
        if braking and self.fault in (POSE_ELSEWHERE, WHEELS_SLIP, SKIDDED):
            self._stopped_pose = pose
        before = self._stopped_pose
        moved = norm(pose.position - before.position) > _MOVED
        return moved or abs(wrap_angle(pose.yaw - before.yaw)) > _TURNED

    def _may_retry(self) -> bool:
        """Where the scans bear the pose out, the robot has not been driving blind.

        Its base may have ignored small commands, or been held by a collision monitor.
        """
        return self._scans.stood_still and (
            self.fault == POSE_STILL_AT_SMALL_COMMANDS
            or (self.fault == POSE_STILL and self._may_be_overruled)
        )
