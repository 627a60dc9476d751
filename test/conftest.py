"""Fixtures for tests over real DDS. Being here also puts `support` on the import path."""

from importlib.util import find_spec

import pytest


def pytest_runtest_setup(item):
    if item.get_closest_marker("ros") and find_spec("rclpy") is None:
        pytest.skip("rclpy is not installed")


@pytest.fixture
def lab(tmp_path):
    """A private ROS domain with a node to listen and speak through."""
    from support.lab import open_lab

    with open_lab(tmp_path) as opened:
        yield opened
