"""Choosing the driver for a base."""

from sdop_ros.motion.bodiless_driver import BodilessDriver
from sdop_ros.motion.body_driver import BodyDriver
from sdop_ros.motion.driver import Driver, DriverSetup
from sdop_ros.motion.point_driver import PointDriver


def make_driver(setup: DriverSetup, *, estimate_is_position: bool) -> Driver:
    if setup.base.is_point:
        return PointDriver(setup, in_one_period=estimate_is_position)
    return BodyDriver(setup) if setup.base.has_body else BodilessDriver(setup)
