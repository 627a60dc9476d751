"""What an agent needs to know of its frames, and the case in which there is only one."""

from collections.abc import Sequence
from typing import NamedTuple

from sdop_ros.alignment.accuracy import PoseAccuracy
from sdop_ros.alignment.status import AlignmentStatus
from sdop_ros.alignment.transform import IDENTITY
from sdop_ros.diagnosis import Diagnosis
from sdop_ros.geometry import Array, Ball, Pose
from sdop_ros.laser import Sweep
from sdop_ros.motion import Allowances, Command


class Claims(NamedTuple):
    """Which returns of a sweep are robots."""

    rest: Sweep
    """The sweep without the beams that met a robot."""
    suspects: Sequence[Ball] = ()
    """Bodies round the returns that may be a robot whose pose is wrong."""


class Frames:
    """The driver works in the robot's *local* frame, and the protocol in the fleet's.

    Here both are the pose source's, as they are for a robot without a body or off the plane.
    """

    def __init__(self) -> None:
        self.local_pose: Pose | None = None
        self.correction = IDENTITY
        """From the local frame to the fleet's."""
        self.allowances = Allowances()
        self.uncertainty = 0.0
        """How far the robot may be from where it says, as the robots near it would place it."""
        self.source_accuracy: PoseAccuracy | None = None
        """What the pose source says of itself."""

    def see_pose(self, time: float, pose: Pose, carries_on: bool) -> Pose:
        """Return the local pose. One that does not carry on from the last starts a new frame."""
        self.local_pose = pose
        return pose

    def see_command(self, command: Command) -> None:
        pass

    def see_sweep(self, now: float, sweep: Sweep) -> Claims:
        return Claims(sweep)

    def send(self, now: float, beacon: Array) -> Array:
        """The driver's beacon as it goes to the others."""
        return beacon

    def hear(self, now: float, sender: str, beacon: Array) -> Array | None:
        """Another robot's beacon as it goes to the driver, or None if it is malformed."""
        return beacon

    def set_aside(self, name: str) -> None:
        """Note that a robot is too far off to align with."""

    def status(self) -> AlignmentStatus | None:
        return None

    def diagnose(self) -> Diagnosis:
        return Diagnosis()
