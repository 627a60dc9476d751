"""Bases and their limits, parking, and collision avoidance."""

from sdop_ros.motion.base import PROFILES, Base, Command
from sdop_ros.motion.driver import IN_PLACE, Allowances, Driver, DriverSetup, Place
from sdop_ros.motion.factory import make_driver

__all__ = [
    "IN_PLACE",
    "PROFILES",
    "Allowances",
    "Base",
    "Command",
    "Driver",
    "DriverSetup",
    "Place",
    "make_driver",
]
