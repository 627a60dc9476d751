"""What the launch_testing checks share. It imports without launch, so that they can skip."""

from importlib.util import find_spec

import pytest


def _is_installed():
    if find_spec("launch_testing") is None:
        return False
    from ament_index_python.packages import get_packages_with_prefixes

    return "sdop_ros" in get_packages_with_prefixes()


CAN_LAUNCH = _is_installed()
needs_launch_testing = pytest.mark.skipif(
    not CAN_LAUNCH, reason="needs launch_testing, and sdop_ros built and sourced with colcon"
)


def after_shutdown(test_case):
    if not CAN_LAUNCH:
        return test_case
    import launch_testing

    return launch_testing.post_shutdown_test()(test_case)
