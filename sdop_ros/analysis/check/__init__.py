"""What can be known about a scenario before it runs."""

from sdop_ros.analysis.check.verdict import Verdict, check_scenario, setup_warnings
from sdop_ros.analysis.check.words import describe

__all__ = ["Verdict", "check_scenario", "describe", "setup_warnings"]
