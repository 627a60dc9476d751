"""Scenario files: their schema, and loading them into frozen dataclasses."""

from sdop_ros.scenario.bundled import bundled_scenarios, find_scenario, share_directory
from sdop_ros.scenario.load import build_scenario, load_scenario
from sdop_ros.scenario.model import (
    AgentConfig,
    Imperfections,
    Robot,
    RosSettings,
    SafetySettings,
    ScannerModel,
    Scenario,
)

__all__ = [
    "AgentConfig",
    "Imperfections",
    "Robot",
    "RosSettings",
    "SafetySettings",
    "ScannerModel",
    "Scenario",
    "build_scenario",
    "bundled_scenarios",
    "find_scenario",
    "load_scenario",
    "share_directory",
]
