"""The parts of the nodes that run on the operator's station."""
