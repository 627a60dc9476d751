"""The simulated world, and the loop that runs a fleet without ROS."""

from sdop_ros.sim.loop import Snapshot, run_fleet
from sdop_ros.sim.ticks import Ticks
from sdop_ros.sim.world import World

__all__ = ["Snapshot", "Ticks", "World", "run_fleet"]
