"""Fixtures for tests over real DDS. Being here also puts `support` on the import path."""

import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

# Some tests run a few seeds of a benchmark. Last, so that launch/ cannot hide the real launch.
sys.path.append(str(Path(__file__).parents[1]))


def pytest_runtest_setup(item):
    if item.get_closest_marker("ros") and find_spec("rclpy") is None:
        pytest.skip("rclpy is not installed")


@pytest.fixture
def lab(tmp_path):
    """A private ROS domain with a node to listen and speak through."""
    from support.ros.lab import open_lab

    with open_lab(tmp_path) as opened:
        yield opened
