"""The parts of the nodes that run on a robot."""
