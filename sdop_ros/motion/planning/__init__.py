"""How a robot gets to its slot: the path planner, path following and deadlock recovery."""
