"""What a robot is told for frame alignment, and what it says of its own pose."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass

from sdop_ros.alignment.accuracy import PoseAccuracy
from sdop_ros.alignment.message import WORST_ERROR, RobotState
from sdop_ros.alignment.odometry.local_frame import LocalFrame
from sdop_ros.alignment.transform import Transform
from sdop_ros.motion import Base

# Of a pose that comes with no accuracy: a start that was guessed by eye.
_ASSUMED_ACCURACY = PoseAccuracy(0.15, 0.17)
# Of a pose that comes with the accuracy of its position alone.
_YAW_ERROR_PER_METRE = 1.0
_WORST_YAW_ERROR = 0.6  # rad, beyond which the filter is far from linear
# A localiser's error lasts for several fixes, and is larger than its jumps.
_FIX_ERROR_IN_JUMPS, _FIX_ERROR_IN_ACCURACY = 3.0, 2.0
_LEAST_FIX_ERROR = 0.01  # m, rad


@dataclass(frozen=True, kw_only=True)
class AlignmentSetup:
    name: str
    base: Base
    radii: Mapping[str, float]
    """Of every robot that has a body, in the scenario's order."""
    clearance: float
    period: float
    delay: float
    corrects: bool
    """If not, sightings serve only to keep clear of the other robots."""
    stated_accuracy: float | None
    exact_unless_told: bool
    """Whether a pose that comes with no accuracy is motion capture's."""

    def accuracy(self, reported: PoseAccuracy | None) -> tuple[PoseAccuracy, bool]:
        """That of the pose source, given what it reports, and whether it is more than assumed."""
        if (stated := self.stated_accuracy) is not None:
            return PoseAccuracy(stated, _YAW_ERROR_PER_METRE * stated), True
        if reported is not None:
            return reported, True
        return (
            (PoseAccuracy(0.0, 0.0), True) if self.exact_unless_told else (_ASSUMED_ACCURACY, False)
        )


def own_state(
    setup: AlignmentSetup,
    local: LocalFrame,
    reported: PoseAccuracy | None,
    *,
    now: float,
    scans: int,
    correction: Transform,
    aligned: bool,
) -> RobotState:
    accuracy, stated = setup.accuracy(reported)
    known = accuracy if stated else PoseAccuracy(WORST_ERROR, WORST_ERROR)
    velocity, fix = local.velocity * cmath.rect(1.0, local.yaw), local.to_source
    turret_x, turret_y, _ = setup.base.mount
    return RobotState(
        epoch=local.epoch,
        sent_at=now,
        age=now - local.time,
        x=local.position.real,
        y=local.position.imag,
        yaw=local.yaw,
        velocity_x=velocity.real,
        velocity_y=velocity.imag,
        travel=local.travel,
        variance=local.variance,
        yaw_variance=local.yaw_variance,
        noise=min(math.hypot(local.noise.position, local.wander), WORST_ERROR),
        accuracy=min(accuracy.position, WORST_ERROR),
        yaw_accuracy=min(accuracy.yaw, _WORST_YAW_ERROR),
        stated=stated,
        scans=scans,
        turret_x=turret_x,
        turret_y=turret_y,
        fixes=local.jumps,
        fix_x=fix.shift.real,
        fix_y=fix.shift.imag,
        fix_yaw=fix.yaw,
        fix_error=_fix_error([s.position for s in local.jump_sizes], known.position),
        fix_yaw_error=_fix_error([s.yaw for s in local.jump_sizes], known.yaw),
        correction_x=correction.shift.real,
        correction_y=correction.shift.imag,
        correction_yaw=correction.yaw,
        aligned=aligned,
    )


def _fix_error(jumps: list[float], accuracy: float) -> float:
    """A source that now says it is accurate is believed, unless it keeps on jumping further."""
    if not jumps:
        return _LEAST_FIX_ERROR
    shown = _FIX_ERROR_IN_JUMPS * math.hypot(*jumps) / math.sqrt(len(jumps))
    usual = sorted([0.0, *jumps[:-1]])[(len(jumps) - 1) // 2]
    error = max(min(shown, _FIX_ERROR_IN_ACCURACY * accuracy), usual, _LEAST_FIX_ERROR)
    return min(error, WORST_ERROR)
