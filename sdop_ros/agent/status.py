"""What a robot says about itself."""

from typing import NamedTuple

from sdop_ros.geometry import Array, Pose
from sdop_ros.motion import Place


class Status(NamedTuple):
    name: str
    pose: Pose
    estimate: Array
    projection: Array
    place: Place
    seen: bool
    """Whether it has found its region."""
    hold: str | None
    """Why it is commanded to stand still, if it is."""
