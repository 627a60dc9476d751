"""What a robot says of its frame alignment."""

from typing import NamedTuple

from sdop_ros.geometry import Array


class AlignmentStatus(NamedTuple):
    shift: Array
    """The corrected position, less the pose source's."""
    turn: float
    """The corrected heading, less the pose source's."""
    uncertainty: float
    """The standard deviation of its position relative to the nearest robot, in metres."""
    aligned_with: int
    """How many other robots it has sighted, or been sighted by."""
    problem: str | None = None
    """A warning, where the frames disagree by more than can be corrected."""
