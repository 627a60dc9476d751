"""Choosing the driver for a base."""

from sdop_ros.motion.driver import Driver, DriverSetup
from sdop_ros.motion.point_driver import PointDriver
from sdop_ros.motion.zero_radius_driver import ZeroRadiusDriver


def make_driver(setup: DriverSetup, *, estimate_is_position: bool) -> Driver:
    if setup.base.is_point:
        return PointDriver(setup, in_one_period=estimate_is_position)
    if not setup.base.has_body:
        return ZeroRadiusDriver(setup)
    # Imported late, so that a process without a body to drive loads no scipy.
    from sdop_ros.motion.body_driver import BodyDriver

    return BodyDriver(setup)
