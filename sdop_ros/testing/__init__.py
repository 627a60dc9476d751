"""launch_testing checks that a fleet meets, for use in other packages."""

from sdop_ros.testing.check import convergence_check
from sdop_ros.testing.requirements import Requirements

__all__ = ["Requirements", "convergence_check"]
