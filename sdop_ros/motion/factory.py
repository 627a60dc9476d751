"""Choosing the driver for a base."""

from sdop_ros.motion.driver import Driver, DriverSetup
from sdop_ros.motion.point_driver import PointDriver


def make_driver(setup: DriverSetup, *, estimate_is_position: bool) -> Driver:
    return PointDriver(setup, in_one_period=estimate_is_position)
