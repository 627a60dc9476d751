"""How a robot gets to its slot: the costmap, two planners, path following and deadlock recovery."""
